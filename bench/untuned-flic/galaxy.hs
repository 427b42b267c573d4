-- Collides two disc galaxies under gravity, with a Barnes-Hut octree and leapfrog steps, and reports their energy.
module Main (main) where

import Data.List (foldl', partition)
import System.Environment (getArgs)

infixl 6 .+, .-
infixr 7 *.

data V3 = V3 { px :: !Double, py :: !Double, pz :: !Double }

(.+), (.-) :: V3 -> V3 -> V3
V3 a b c .+ V3 x y z = V3 (a + x) (b + y) (c + z)
V3 a b c .- V3 x y z = V3 (a - x) (b - y) (c - z)

(*.) :: Double -> V3 -> V3
k *. V3 x y z = V3 (k * x) (k * y) (k * z)

zero :: V3
zero = V3 0 0 0

normSq :: V3 -> Double
normSq (V3 x y z) = x * x + y * y + z * z

data Star = Star { mass :: !Double, place :: !V3, velocity :: !V3 }
data Cube = Cube { middle :: !V3, halfSide :: !Double }
data Cell = Cell { weight :: !Double, barycentre :: !V3, width :: !Double, children :: [Cell] }
data Disc = Disc { core :: Star, extent :: Double, tilt :: Double, seed :: Int }

softening, openingAngle, timeStep :: Double
softening = 0.01
openingAngle = 0.6
timeStep = 0.05

-- The octree

bounds :: [Star] -> Cube
bounds stars = Cube zero (maximum [abs (axis (place s)) | s <- stars, axis <- [px, py, pz]])

octants :: Cube -> [Star] -> [(Cube, [Star])]
octants (Cube m h) stars =
  [ (Cube (m .+ V3 dx dy dz) q, inside)
  | (dx, slab) <- halves px stars, (dy, column) <- halves py slab, (dz, inside) <- halves pz column ]
  where
    q = h / 2
    halves axis ss =
      let (low, high) = partition (\s -> axis (place s) < axis m) ss
      in filter (not . null . snd) [(negate q, low), (q, high)]

octree :: Cube -> [Star] -> Cell
octree _ [s] = Cell (mass s) (place s) 0 []
octree cube stars = Cell { weight = total, barycentre = (1 / total) *. moment, width = 2 * halfSide cube, children = parts }
  where
    parts = map (uncurry octree) (octants cube stars)
    total = sum (map weight parts)
    moment = foldl' (.+) zero [weight c *. barycentre c | c <- parts]

-- Folds over the cells that are far enough from a point to count as single masses.
foldDistant :: (a -> Double -> V3 -> a) -> V3 -> a -> Cell -> a
foldDistant f p = go
  where
    go acc cell
      | width cell ^ 2 > openingAngle ^ 2 * d2 = foldl' go acc (children cell)
      | d2 == 0 = acc
      | otherwise = f acc (weight cell) offset
      where
        offset = barycentre cell .- p
        d2 = normSq offset

acceleration :: Cell -> V3 -> V3
acceleration tree p = foldDistant pull p zero tree
  where
    pull acc m d = let r2 = normSq d + softening in acc .+ (m / (r2 * sqrt r2)) *. d

potential :: Cell -> V3 -> Double
potential tree p = foldDistant (\acc m d -> acc - m / sqrt (normSq d + softening)) p 0 tree

-- Motion

step :: [Star] -> [Star]
step stars = map (drift . kick) halfway
  where
    halfway = map drift stars
    tree = octree (bounds halfway) halfway
    drift s = s { place = place s .+ (timeStep / 2) *. velocity s }
    kick s = s { velocity = velocity s .+ timeStep *. acceleration tree (place s) }

energy :: [Star] -> Double
energy stars = sum [mass s * (normSq (velocity s) + potential tree (place s)) / 2 | s <- stars]
  where
    tree = octree (bounds stars) stars

spin :: [Star] -> Double
spin stars = sum [m * (px p * py v - py p * px v) | Star m p v <- stars]

medianRadius :: [Star] -> Double
medianRadius stars = bisect (20 :: Int) 0 100
  where
    bisect 0 low _ = low
    bisect k low high
      | 2 * length [s | s <- stars, normSq (place s) < r * r] < length stars = bisect (k - 1) r high
      | otherwise = bisect (k - 1) low r
      where
        r = (low + high) / 2

-- The starting arrangement

uniforms :: Int -> [Double]
uniforms = map (\s -> fromIntegral s / 2147483647) . drop 2 . iterate (\s -> s * 16807 `mod` 2147483647)

populate :: Int -> Disc -> [Star]
populate n disc = hub : take n (orbiting (uniforms (seed disc)))
  where
    hub = core disc
    lean x y = V3 x (y * cos (tilt disc)) (y * sin (tilt disc))
    orbiting (u : v : rest) = star : orbiting rest
      where
        r = extent disc * (0.25 + 0.75 * u)
        angle = 6.283185 * v
        speed = sqrt (mass hub * (1 + 0.2 * u) / r)
        star = Star
          { mass = 0.2 * mass hub / fromIntegral n
          , place = place hub .+ r *. lean (cos angle) (sin angle)
          , velocity = velocity hub .+ speed *. lean (negate (sin angle)) (cos angle)
          }
    orbiting _ = []

discs :: [Disc]
discs =
  [ Disc { core = Star 2 (V3 (-2) (-0.5) 0) (V3 0.3 (-0.2) 0), extent = 2, tilt = 0.2, seed = 1972 }
  , Disc { core = Star 1 (V3 4 1 0) (V3 (-0.6) 0.4 0), extent = 1.5, tilt = 1.1, seed = 1986 }
  ]

report :: Int -> [Star] -> String
report t stars = unwords ["step", show t, "energy", milli (energy stars), "spin", milli (spin stars), "radius", milli (medianRadius stars)]
  where
    milli :: Double -> String
    milli x = show (truncate (1000 * x) :: Int)

run :: Int -> String
run n = unlines [report t stars | (t, stars) <- zip [0 .. 120] history, t `mod` 30 == 0]
  where
    history = iterate step (concatMap (populate n) discs)

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
