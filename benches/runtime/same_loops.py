"""The loops of the sequential programs, as Python. usage: same_loops.py NAME"""

import sys

k = 0
total = 0


def collatz() -> int:
    steps = 0
    for start in range(1, 100000):
        n = start
        while n != 1:
            n = n // 2 if n % 2 == 0 else 3 * n + 1
            steps += 1
    return steps


def fibonacci(n: int = 34) -> int:
    if n < 2:
        return n
    return fibonacci(n - 1) + fibonacci(n - 2)


def sieve(size: int = 50000) -> int:
    crossed = [False] * size
    primes = 0
    for _ in range(60):
        for index in range(size):
            crossed[index] = False
        for index in range(2, size):
            if not crossed[index]:
                primes += 1
                for multiple in range(index + index, size, index):
                    crossed[multiple] = True
    return primes


def shared_sum() -> int:
    global k, total
    while k < 5000000:
        total = (total + k * k) % 1000003
        k = k + 1
    return total


if __name__ == "__main__":
    print({"collatz": collatz, "fibonacci": fibonacci, "sieve": sieve, "shared-sum": shared_sum}[sys.argv[1]]())
