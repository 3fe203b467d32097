"""
What the kernels compute with: exact words, eight primes in the lanes of a vector, and the
choice of those primes. Nothing here knows what is counted.
"""
