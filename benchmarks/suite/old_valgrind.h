/* Builds whose instructions are to be counted include this first, through CPPFLAGS.
 *
 * Debian 12's valgrind, 3.19, does not know the short encoding that the GNU assembler may choose
 * for a vmovq between registers. This asks for the long one, which does the same.
 */
#if defined(__AVX2__) && !defined(__clang__)
__asm__(".macro vmovq operands:vararg\n{vex3} vmovq \\operands\n.endm");
#endif
