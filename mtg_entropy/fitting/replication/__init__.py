"""Do two halves of the data find the same states? On plain arrays."""
