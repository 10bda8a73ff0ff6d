prediction_length: int
