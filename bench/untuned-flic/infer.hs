-- Hindley-Milner type inference of generated terms, in StateT over ExceptT with mtl-style classes.
{-# LANGUAGE FlexibleContexts, FlexibleInstances, FunctionalDependencies, UndecidableInstances #-}
module Main (main) where

import Control.Monad (ap, liftM, when)
import Data.Char (chr)
import Data.List (foldl', nub)
import Data.Maybe (fromMaybe)
import System.Environment (getArgs)

class Monad m => MonadState s m | m -> s where
  get :: m s
  put :: s -> m ()

class Monad m => MonadError e m | m -> e where
  throwError :: e -> m a

newtype Identity a = Identity { runIdentity :: a }
instance Functor Identity where fmap = liftM
instance Applicative Identity where { pure = Identity; (<*>) = ap }
instance Monad Identity where m >>= k = k (runIdentity m)

newtype ExceptT e m a = ExceptT { runExceptT :: m (Either e a) }
instance Monad m => Functor (ExceptT e m) where fmap = liftM
instance Monad m => Applicative (ExceptT e m) where { pure = ExceptT . return . Right; (<*>) = ap }
instance Monad m => Monad (ExceptT e m) where
  m >>= k = ExceptT (runExceptT m >>= either (return . Left) (runExceptT . k))
instance Monad m => MonadError e (ExceptT e m) where
  throwError = ExceptT . return . Left

newtype StateT s m a = StateT { runStateT :: s -> m (a, s) }
instance Monad m => Functor (StateT s m) where fmap = liftM
instance Monad m => Applicative (StateT s m) where { pure a = StateT (\s -> return (a, s)); (<*>) = ap }
instance Monad m => Monad (StateT s m) where
  m >>= k = StateT $ \s -> do
    (a, s') <- runStateT m s
    runStateT (k a) s'
instance Monad m => MonadState s (StateT s m) where
  get = StateT (\s -> return (s, s))
  put s = StateT (\_ -> return ((), s))
instance MonadError e m => MonadError e (StateT s m) where
  throwError e = StateT (\_ -> throwError e)

data Term = Var String | Lit Int | App Term Term | Lam String Term | Let String Term Term
data Type = TVar Int | TCon String [Type]
data Scheme = Forall [Int] Type
data Problem = Unbound String | Clash String String | Infinite
data Solver = Solver { supply :: !Int, solved :: [(Int, Type)] }
type Env = [(String, Scheme)]

infixr 5 ~>
(~>) :: Type -> Type -> Type
a ~> b = TCon "->" [a, b]

variables :: Type -> [Int]
variables (TVar v) = [v]
variables (TCon _ ts) = concatMap variables ts

fresh :: MonadState Solver m => m Type
fresh = do
  s <- get
  put s { supply = supply s + 1 }
  return (TVar (supply s))

resolve :: MonadState Solver m => Type -> m Type
resolve (TCon c ts) = TCon c <$> mapM resolve ts
resolve t@(TVar v) = get >>= maybe (return t) resolve . lookup v . solved

unify :: (MonadState Solver m, MonadError Problem m) => Type -> Type -> m ()
unify left right = do
  a <- resolve left
  b <- resolve right
  case (a, b) of
    (TVar v, TVar w) | v == w -> return ()
    (TVar v, t) -> bind v t
    (t, TVar v) -> bind v t
    (TCon c ts, TCon d us)
      | c == d -> mapM_ (uncurry unify) (zip ts us)
      | otherwise -> throwError (Clash c d)
  where
    bind v t = do
      when (v `elem` variables t) (throwError Infinite)
      s <- get
      put s { solved = (v, t) : solved s }

instantiate :: MonadState Solver m => Scheme -> m Type
instantiate (Forall vs t) = do
  new <- mapM (const fresh) vs
  let rename u@(TVar v) = fromMaybe u (lookup v (zip vs new))
      rename (TCon c ts) = TCon c (map rename ts)
  return (rename t)

generalise :: MonadState Solver m => Env -> Type -> m Scheme
generalise env t = do
  body <- resolve t
  held <- mapM resolve [TVar v | (_, Forall vs u) <- env, v <- variables u, v `notElem` vs]
  return (Forall (filter (`notElem` concatMap variables held) (nub (variables body))) body)

infer :: (MonadState Solver m, MonadError Problem m) => Env -> Term -> m Type
infer _ (Lit _) = return (TCon "Int" [])
infer env (Var x) = maybe (throwError (Unbound x)) instantiate (lookup x env)
infer env (Lam x body) = do
  a <- fresh
  (a ~>) <$> infer ((x, Forall [] a) : env) body
infer env (App f x) = do
  tf <- infer env f
  tx <- infer env x
  result <- fresh
  unify tf (tx ~> result)
  return result
infer env (Let x e body) = do
  scheme <- infer env e >>= generalise env
  infer ((x, scheme) : env) body

builtins :: Env
builtins =
  [ ("nil", Forall [0] (list a))
  , ("single", Forall [0] (a ~> list a))
  , ("pair", Forall [0, 1] (a ~> b ~> TCon "Pair" [a, b]))
  , ("map", Forall [0, 1] ((a ~> b) ~> list a ~> list b))
  , ("const", Forall [0, 1] (a ~> b ~> a)) ]
  where
    a = TVar 0
    b = TVar 1
    list t = TCon "List" [t]

typeOf :: Term -> Either Problem Type
typeOf e = fst <$> runIdentity (runExceptT (runStateT (infer builtins e >>= resolve) (Solver 2 [])))

render :: Type -> String
render whole = go whole
  where
    names = zip (nub (variables whole)) (enumFrom 0)
    go (TVar v) = [chr (97 + fromMaybe 0 (lookup v names) `mod` 26)]
    go (TCon "->" [a, b]) = "(" ++ go a ++ " -> " ++ go b ++ ")"
    go (TCon c []) = c
    go (TCon c ts) = "(" ++ unwords (c : map go ts) ++ ")"

term :: Int -> [String] -> Int -> Term
term depth scope seed
  | depth == 0 = if choice == 0 then Lit seed else variable
  | choice < 3 = Lam name (term (depth - 1) (name : scope) s1)
  | choice < 5 = Let name (sub s1) (term (depth - 1) (name : scope) s2)
  | choice < 8 = App (App (Var "pair") (sub s1)) (sub s2)
  | otherwise = App variable (sub s2)
  where
    s1 = seed * 48271 `mod` 2147483647
    s2 = (seed * 69621 + 7) `mod` 2147483647
    choice = s1 `div` 64 `mod` 10
    name = 'x' : show depth
    variable = Var (scope !! (s2 `div` 64 `mod` length scope))
    sub = term (depth - 1) scope

data Tally = Tally { typed :: !Int, clashes :: !Int, others :: !Int, letters :: !Int }

run :: Int -> String
run n = unlines [show [typed t, clashes t, others t, letters t], take 70 (head [render ty | Right ty <- map attempt (enumFrom n)])]
  where
    attempt i = typeOf (term 6 (map fst builtins) (i * 7919))
    t = foldl' note (Tally 0 0 0 0) (map attempt [1 .. n])
    note acc (Right ty) = acc { typed = typed acc + 1, letters = letters acc + length (render ty) }
    note acc (Left (Clash _ _)) = acc { clashes = clashes acc + 1 }
    note acc (Left _) = acc { others = others acc + 1 }

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
