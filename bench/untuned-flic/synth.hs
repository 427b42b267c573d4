-- Synthesises a tune as infinite streams with feedback, then listens to it with a fast Fourier transform.
module Main (main) where

import Data.List (foldl', group)
import System.Environment (getArgs)

infixr 5 :<
data Stream a = !a :< Stream a

instance Functor Stream where
  fmap f (x :< xs) = f x :< fmap f xs

instance Applicative Stream where
  pure x = let xs = x :< xs in xs
  (f :< fs) <*> (x :< xs) = f x :< (fs <*> xs)

instance Num a => Num (Stream a) where
  xs + ys = (+) <$> xs <*> ys
  xs - ys = (-) <$> xs <*> ys
  xs * ys = (*) <$> xs <*> ys
  abs = fmap abs
  signum = fmap signum
  fromInteger = pure . fromInteger

unfold :: (a -> a) -> a -> Stream a
unfold f x = x :< unfold f (f x)

prepend :: [a] -> Stream a -> Stream a
prepend xs rest = foldr (:<) rest xs

accumulate :: (s -> a -> s) -> s -> Stream a -> Stream s
accumulate f s (x :< xs) = s :< accumulate f (f s x) xs

hold :: Int -> Stream a -> Stream a
hold k (x :< xs) = prepend (replicate k x) (hold k xs)

toList :: Stream a -> [a]
toList (x :< xs) = x : toList xs

type Signal = Stream Double

tau, sampleRate :: Double
tau = 6.283185307179586
sampleRate = 8000

phase :: Signal -> Signal
phase = accumulate (\p f -> let q = p + f / sampleRate in if q >= 1 then q - 1 else q) 0

sine, sawtooth :: Signal -> Signal
sine = fmap (sin . (tau *)) . phase
sawtooth frequency = 2 * phase frequency - 1

gain :: Double -> Signal -> Signal
gain k = fmap (k *)

lowPass :: Double -> Signal -> Signal
lowPass k input = output
  where output = 0 :< gain k input + gain (1 - k) output

echo :: Int -> Double -> Signal -> Signal
echo delay k input = output
  where output = input + gain k (prepend (replicate delay 0) output)

randoms :: Int -> Stream Int
randoms = unfold (\s -> s * 16807 `mod` 2147483647)

tune :: Int -> Signal
tune seed = echo 1500 0.3 (envelope * (lead + gain 0.4 bass) + gain 0.05 hiss)
  where
    beat = 2048
    pitch s = 220 * exp (log 2 * [0, 2, 4, 7, 9, 12, 14, 16] !! (s `div` 32 `mod` 8) / 12)
    melody = hold beat (pitch <$> randoms seed)
    lead = sine (melody + gain 3 (sine 6))
    bass = lowPass 0.2 (sawtooth (gain 0.5 melody))
    envelope = prepend (take beat (iterate (* 0.999) 1)) envelope
    hiss = (\s -> fromIntegral s / 1073741824 - 1) <$> randoms (seed + 1)

infix 6 :+
data Complex = !Double :+ !Double

plus, minus, times :: Complex -> Complex -> Complex
plus (a :+ b) (c :+ d) = (a + c) :+ (b + d)
minus (a :+ b) (c :+ d) = (a - c) :+ (b - d)
times (a :+ b) (c :+ d) = (a * c - b * d) :+ (a * d + b * c)

deal :: [a] -> ([a], [a])
deal (x : y : rest) = let (xs, ys) = deal rest in (x : xs, y : ys)
deal rest = (rest, [])

fft :: Int -> [Complex] -> [Complex]
fft 1 xs = xs
fft size xs = zipWith plus front turned ++ zipWith minus front turned
  where
    (evens, odds) = deal xs
    front = fft (size `div` 2) evens
    turned = zipWith times (iterate (times root) (1 :+ 0)) (fft (size `div` 2) odds)
    root = let a = negate tau / fromIntegral size in cos a :+ sin a

frameSize :: Int
frameSize = 256

frames :: [a] -> [[a]]
frames xs = let (frame, rest) = splitAt frameSize xs in frame : frames rest

hann :: [Double]
hann = [0.5 - 0.5 * cos (tau * fromIntegral i / fromIntegral frameSize) | i <- [1 .. frameSize]]

-- The power and the number of the strongest frequency bin.
strongest :: [Double] -> (Double, Int)
strongest frame = maximum (zip [a * a + b * b | a :+ b <- take (frameSize `div` 2) spectrum] (enumFrom 0))
  where spectrum = fft frameSize [(w * x) :+ 0 | (w, x) <- zip hann frame]

run :: Int -> String
run n = unlines [show (length notes, take 12 notes), show (truncate (foldl' (\t p -> t + sqrt (fst p)) 0 peaks) :: Int)]
  where
    peaks = map strongest (take n (frames (toList (tune (n + 12345)))))
    notes = [bin | bin : _ : _ <- group (map snd peaks)]

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
