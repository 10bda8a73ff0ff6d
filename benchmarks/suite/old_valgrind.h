/* Builds whose instructions are to be counted include this first, through CPPFLAGS.
 *
 * Debian 12's valgrind, 3.19, does not know the short encoding that the GNU assembler may choose
 * for a vmovq between registers. This asks for the long one, which does the same. That cannot name
 * the further registers of AVX-512, whose build valgrind never runs.
 */
#if defined(__AVX2__) && !defined(__AVX512F__) && !defined(__clang__)
__asm__(".macro vmovq operands:vararg\n{vex3} vmovq \\operands\n.endm");
#endif
