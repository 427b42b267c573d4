-- Number theory on big integers: a spigot for pi, Pell's equation by continued fractions, Miller-Rabin and RSA.
module Main (main) where

import Data.Char (chr, ord)
import Data.List (foldl')
import System.Environment (getArgs)

-- The map from x to (a x + b) / (c x + d).
data Moebius = Moebius !Integer !Integer !Integer !Integer

instance Semigroup Moebius where
  Moebius a b c d <> Moebius e f g h = Moebius (a * e + b * g) (a * f + b * h) (c * e + d * g) (c * f + d * h)

instance Monoid Moebius where
  mempty = Moebius 1 0 0 1

piDigits :: [Integer]
piDigits = go mempty [Moebius k (4 * k + 2) 0 (2 * k + 1) | k <- enumFrom 1]
  where
    at (Moebius a b c d) x = (a * x + b) `div` (c * x + d)
    go m terms
      | digit == at m 4 = digit : go (Moebius 10 (-10 * digit) 0 1 <> m) terms
      | otherwise = go (m <> head terms) (tail terms)
      where digit = at m 3

squareRoot :: Integer -> Integer
squareRoot n = go n
  where go x = let y = (x + n `div` x) `div` 2 in if y >= x then x else go y

rootFraction :: Integer -> [Integer]
rootFraction n = go 0 1
  where
    root = squareRoot n
    go m d = let a = (root + m) `div` d; m' = a * d - m in a : go m' ((n - m' * m') `div` d)

convergents :: [Integer] -> [(Integer, Integer)]
convergents terms = [(p, q) | Moebius p _ q _ <- tail (scanl (<>) mempty [Moebius a 1 1 0 | a <- terms])]

pell :: Integer -> Integer
pell n = head [x | (x, y) <- convergents (rootFraction n), x * x - n * y * y == 1]

primes :: [Integer]
primes = 2 : [k | k <- iterate (+ 2) 3, all (\p -> k `mod` p /= 0) (takeWhile (\p -> p * p <= k) primes)]

powerMod :: Integer -> Integer -> Integer -> Integer
powerMod m b e
  | e == 0 = 1
  | even e = half
  | otherwise = b * half `mod` m
  where half = powerMod m (b * b `mod` m) (e `div` 2)

probablyPrime :: Integer -> Bool
probablyPrime n = all (\p -> n `mod` p /= 0) (take 25 primes) && all passes (take 6 primes)
  where
    (evens, rest) = span even (iterate (`div` 2) (n - 1))
    passes a = x == 1 || (n - 1) `elem` take (length evens) (iterate (\y -> y * y `mod` n) x)
      where x = powerMod n a (head rest)

bezout :: Integer -> Integer -> (Integer, Integer)
bezout _ 0 = (1, 0)
bezout a b = let (q, r) = a `divMod` b; (x, y) = bezout b r in (y, x - q * y)

data Key = Key { modulus :: Integer, power :: Integer }

keyPair :: Integer -> (Key, Key)
keyPair seed = (Key (p * q) e, Key (p * q) (fst (bezout e phi) `mod` phi))
  where
    e = 65537
    p = primeFrom (10 ^ (30 :: Int) + seed * 1000003)
    q = primeFrom (3 * p)
    phi = (p - 1) * (q - 1)
    primeFrom k = head [c | c <- enumFrom k, probablyPrime c, c `mod` e /= 1]

crypt :: Key -> Integer -> Integer
crypt key x = powerMod (modulus key) x (power key)

roundTrip :: Integer -> String -> String
roundTrip seed = reverse . unpack . crypt private . crypt public . foldl' (\a c -> 128 * a + toInteger (ord c)) 0
  where
    (public, private) = keyPair seed
    unpack 0 = []
    unpack x = chr (fromInteger (x `mod` 128)) : unpack (x `div` 128)

run :: Int -> String
run n = unlines
  [ concatMap show (take 20 (drop n piDigits))
  , show (hardest, length (show solution))
  , show (length [i | i <- [1 .. size `div` 4], let note = "message number " ++ show i, roundTrip i note == note]) ]
  where
    size = toInteger n
    (solution, hardest) = maximum [(pell d, d) | d <- [2 .. 10 * size], let r = squareRoot d, r * r /= d]

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
