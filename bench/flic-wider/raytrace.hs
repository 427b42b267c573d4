-- Ray-traces spheres on a chequered floor, with shadows and reflections, and prints a thumbnail of the picture.
module Main (main) where

import Data.List (foldl')
import System.Environment (getArgs)

data Vec = Vec { vx :: !Double, vy :: !Double, vz :: !Double }

instance Num Vec where
  Vec a b c + Vec x y z = Vec (a + x) (b + y) (c + z)
  Vec a b c - Vec x y z = Vec (a - x) (b - y) (c - z)
  Vec a b c * Vec x y z = Vec (a * x) (b * y) (c * z)
  abs (Vec a b c) = Vec (abs a) (abs b) (abs c)
  signum (Vec a b c) = Vec (signum a) (signum b) (signum c)
  fromInteger k = let x = fromInteger k in Vec x x x

scale :: Double -> Vec -> Vec
scale k (Vec x y z) = Vec (k * x) (k * y) (k * z)

dot :: Vec -> Vec -> Double
dot u v = vx u * vx v + vy u * vy v + vz u * vz v

unit :: Vec -> Vec
unit v = scale (1 / sqrt (dot v v)) v

data Ray = Ray { origin :: Vec, direction :: Vec }
data Material = Material { colourAt :: Vec -> Vec, gloss :: Double, mirror :: Double }
data Shape = Sphere { centre :: Vec, radius :: Double } | Floor { level :: Double }
data Body = Body { shape :: Shape, material :: Material }
data Light = Light { position :: Vec, glow :: Vec }
data Scene = Scene { bodies :: [Body], lights :: [Light], ambient :: Vec }
data Hit = Hit { distance :: Double, struck :: Body }

meet :: Ray -> Shape -> Maybe Double
meet ray (Floor y)
  | vy (direction ray) < 0 = Just ((y - vy (origin ray)) / vy (direction ray))
  | otherwise = Nothing
meet ray (Sphere c r)
  | disc < 0 || t < 0.0001 = Nothing
  | otherwise = Just t
  where
    offset = c - origin ray
    along = dot offset (direction ray)
    disc = along * along - dot offset offset + r * r
    t = along - sqrt disc

normalAt :: Shape -> Vec -> Vec
normalAt Floor {} _ = Vec 0 1 0
normalAt s p = scale (1 / radius s) (p - centre s)

hits :: Scene -> Ray -> [Hit]
hits scene ray = [Hit t b | b <- bodies scene, Just t <- [meet ray (shape b)]]

trace :: Scene -> Int -> Ray -> Vec
trace scene depth ray = case hits scene ray of
  [] -> scale (0.3 + 0.4 * abs (vy (direction ray))) (Vec 0.5 0.7 1)
  h : hs -> shade scene depth ray (foldl' (\a b -> if distance b < distance a then b else a) h hs)

shade :: Scene -> Int -> Ray -> Hit -> Vec
shade scene depth ray (Hit t body) = ambient scene * colour + sum (map lit (lights scene)) + reflection
  where
    surface = material body
    point = origin ray + scale t (direction ray)
    normal = normalAt (shape body) point
    colour = colourAt surface point
    bounce = direction ray - scale (2 * dot normal (direction ray)) normal
    reflection
      | depth == 0 || mirror surface == 0 = 0
      | otherwise = scale (mirror surface) (trace scene (depth - 1) (Ray point bounce))
    lit light
      | facing <= 0 || shadowed = 0
      | otherwise = glow light * (scale facing colour + scale (gloss surface * highlight) 1)
      where
        path = position light - point
        towards = unit path
        facing = dot normal towards
        highlight = max 0 (dot bounce towards) ^ (20 :: Int)
        shadowed = any (\h -> distance h * distance h < dot path path) (hits scene (Ray point towards))

world :: Scene
world = Scene
  { bodies = Body (Floor 0) matte { colourAt = chequer, mirror = 0.2 } : big : map small [0 .. 8]
  , lights = [Light (Vec 6 8 (-5)) (Vec 0.7 0.7 0.6), Light (Vec (-7) 5 (-2)) (Vec 0.3 0.3 0.4)]
  , ambient = Vec 0.1 0.1 0.1 }
  where
    matte = Material { colourAt = const 1, gloss = 0, mirror = 0 }
    big = Body (Sphere (Vec 0 1.5 0) 1.5) matte { colourAt = const (Vec 0.2 0.2 0.2), gloss = 1, mirror = 0.7 }
    small :: Int -> Body
    small i = Body (Sphere (Vec (3 * cos a) 0.6 (3 * sin a)) 0.6) matte { colourAt = const (abs (Vec (sin a) (cos a) 0.5)), gloss = 0.5, mirror = if even i then 0.3 else 0 }
      where a = 0.7 * fromIntegral i
    chequer p = if even (tile (vx p) + tile (vz p)) then Vec 0.9 0.9 0.9 else Vec 0.1 0.1 0.2
    tile :: Double -> Int
    tile x = if x < 0 then truncate x - 1 else truncate x

-- The picture is 32 by 8 cells, and each cell is the mean of n by n rays.
run :: Int -> String
run n = unlines (map (map glyph) cells ++ [show (truncate (1000 * sum (map sum cells)) :: Int)])
  where
    cells = [[cell row column | column <- [0 .. 31]] | row <- [0 .. 7]]
    cell row column = sum [pixel (column * n + i) (row * n + j) | i <- [1 .. n], j <- [1 .. n]] / fromIntegral (n * n)
    pixel i j = dot (Vec 0.3 0.59 0.11) (trace world 4 (Ray (Vec 0 2.5 (-8)) (unit (Vec x y 1))))
      where
        x = fromIntegral i / fromIntegral (32 * n) - 0.5
        y = 0.11 - fromIntegral j / fromIntegral (16 * n)
    glyph b = " .:-=+*#%@" !! min 9 (truncate (10 * b))

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
