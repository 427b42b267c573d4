-- Interprets a doubly recursive program in a monad of state and failure, and counts the steps.
module Main (main) where

import Prelude hiding (fail)
import System.Environment (getArgs)

data Result a = Failed | Done a Int

type M a = Int -> Result a

unit :: a -> M a
unit x s = Done x s

bind :: M a -> (a -> M b) -> M b
bind m k s = case m s of Failed -> Failed; Done x t -> k x t

fail :: M a
fail _ = Failed

tick :: M ()
tick s = let t = s + 1 in t `seq` Done () t

data Expr = Lit Int | Var Int | Add Expr Expr | IfLess Expr Expr Expr Expr | Fun Expr | App Expr Expr

data Value = Number Int | Closure Expr [Value]

find :: Int -> [Value] -> M Value
find _ [] = fail
find i (x : xs) = if i == 0 then unit x else find (i - 1) xs

number :: Expr -> [Value] -> M Int
number e env = eval e env `bind` \v -> case v of Number n -> unit n; _ -> fail

eval :: Expr -> [Value] -> M Value
eval e env = tick `bind` \_ -> case e of
  Lit n -> unit (Number n)
  Var i -> find i env
  Add a b -> number a env `bind` \x -> number b env `bind` \y -> unit (Number (x + y))
  IfLess a b yes no -> number a env `bind` \x -> number b env `bind` \y -> eval (if x < y then yes else no) env
  Fun body -> unit (Closure body env)
  App f a -> eval f env `bind` \g -> eval a env `bind` \x -> case g of
    Number _ -> fail
    Closure body outer -> eval body (x : g : outer)

fib :: Expr
fib = Fun (IfLess (Var 0) (Lit 2) (Var 0) (Add (App (Var 1) (Add (Var 0) (Lit (-1)))) (App (Var 1) (Add (Var 0) (Lit (-2))))))

main :: IO ()
main = do
  [n] <- fmap (fmap read) getArgs :: IO [Int]
  print (case number (App fib (Lit n)) [] 0 of Failed -> 0; Done x s -> x + s)
