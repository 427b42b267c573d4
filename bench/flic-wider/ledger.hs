-- A bank's books: transactions against a red-black map of account records, in ReaderT over WriterT over State.
{-# LANGUAGE FlexibleContexts, FlexibleInstances #-}
module Main (main) where

import Control.Monad (ap, forM_, liftM, unless, when)
import Data.List (foldl', sortBy)
import Data.Ord (comparing)
import System.Environment (getArgs)

data Colour = Red | Black
data Map k v = Leaf | Branch !Colour !(Map k v) !k !v !(Map k v)

fetch :: Ord k => k -> Map k v -> Maybe v
fetch _ Leaf = Nothing
fetch key (Branch _ l k v r)
  | key < k = fetch key l
  | key > k = fetch key r
  | otherwise = Just v

store :: Ord k => k -> v -> Map k v -> Map k v
store key new = blacken . go
  where
    go Leaf = Branch Red Leaf key new Leaf
    go (Branch c l k v r) = case compare key k of
      LT -> mend c (go l) k v r
      GT -> mend c l k v (go r)
      EQ -> Branch c l k new r
    blacken (Branch _ l k v r) = Branch Black l k v r
    blacken Leaf = Leaf

mend :: Colour -> Map k v -> k -> v -> Map k v -> Map k v
mend Black (Branch Red (Branch Red a x u b) y v c) z w d = Branch Red (Branch Black a x u b) y v (Branch Black c z w d)
mend Black (Branch Red a x u (Branch Red b y v c)) z w d = Branch Red (Branch Black a x u b) y v (Branch Black c z w d)
mend Black a x u (Branch Red (Branch Red b y v c) z w d) = Branch Red (Branch Black a x u b) y v (Branch Black c z w d)
mend Black a x u (Branch Red b y v (Branch Red c z w d)) = Branch Red (Branch Black a x u b) y v (Branch Black c z w d)
mend c l k v r = Branch c l k v r

values :: Map k v -> [v]
values t = go t []
  where
    go Leaf rest = rest
    go (Branch _ l _ v r) rest = go l (v : go r rest)

newtype State s a = State { runState :: s -> (a, s) }
instance Functor (State s) where fmap = liftM
instance Applicative (State s) where { pure a = State (\s -> (a, s)); (<*>) = ap }
instance Monad (State s) where
  m >>= k = State $ \s -> case runState m s of (a, s') -> runState (k a) s'

newtype WriterT w m a = WriterT { runWriterT :: m (a, w) }
instance (Monoid w, Monad m) => Functor (WriterT w m) where fmap = liftM
instance (Monoid w, Monad m) => Applicative (WriterT w m) where { pure a = WriterT (return (a, mempty)); (<*>) = ap }
instance (Monoid w, Monad m) => Monad (WriterT w m) where
  m >>= k = WriterT $ do
    (a, w) <- runWriterT m
    (b, w') <- runWriterT (k a)
    return (b, w <> w')

newtype ReaderT r m a = ReaderT { runReaderT :: r -> m a }
instance Monad m => Functor (ReaderT r m) where fmap = liftM
instance Monad m => Applicative (ReaderT r m) where { pure = ReaderT . const . return; (<*>) = ap }
instance Monad m => Monad (ReaderT r m) where
  m >>= k = ReaderT $ \r -> runReaderT m r >>= \a -> runReaderT (k a) r

class MonadTrans t where
  lift :: Monad m => m a -> t m a
instance Monoid w => MonadTrans (WriterT w) where
  lift m = WriterT (m >>= \a -> return (a, mempty))
instance MonadTrans (ReaderT r) where
  lift = ReaderT . const

data Account = Account { holder :: String, balance :: !Int, movements :: !Int, frozen :: !Bool }
data Policy = Policy { overdraft :: Int, transferFee :: Int, interestPoints :: Int }
data Event = Refused String | Charged Int | Paid Int
data Request = Deposit String Int | Withdraw String Int | Transfer String String Int | Freeze String
type Books = Map String Account

class Monad m => MonadBooks m where
  books :: m Books
  save :: Account -> m ()
class Monad m => MonadAudit m where
  record :: Event -> m ()
class Monad m => MonadPolicy m where
  policy :: (Policy -> a) -> m a

instance MonadBooks (State Books) where
  books = State (\s -> (s, s))
  save a = State (\s -> let s' = store (holder a) a s in s' `seq` ((), s'))
instance (Monoid w, MonadBooks m) => MonadBooks (WriterT w m) where { books = lift books; save = lift . save }
instance MonadBooks m => MonadBooks (ReaderT r m) where { books = lift books; save = lift . save }
instance Monad m => MonadAudit (WriterT [Event] m) where record e = WriterT (return ((), [e]))
instance MonadAudit m => MonadAudit (ReaderT r m) where record = lift . record
instance Monad m => MonadPolicy (ReaderT Policy m) where policy f = ReaderT (return . f)

account :: MonadBooks m => String -> m Account
account name = maybe (Account name 0 0 False) id . fetch name <$> books

credit :: MonadBooks m => String -> Int -> m ()
credit name amount = do
  a <- account name
  save a { balance = balance a + amount, movements = movements a + 1 }

debit :: (MonadBooks m, MonadAudit m, MonadPolicy m) => String -> Int -> m Bool
debit name amount = do
  a <- account name
  limit <- policy overdraft
  let allowed = not (frozen a) && balance a - amount >= negate limit
  if allowed then credit name (negate amount) else record (Refused name)
  return allowed

serve :: (MonadBooks m, MonadAudit m, MonadPolicy m) => Request -> m ()
serve (Deposit name amount) = credit name amount
serve (Withdraw name amount) = debit name amount >> return ()
serve (Freeze name) = account name >>= \a -> save a { frozen = True }
serve (Transfer from to amount) = unless (from == to) $ do
  fee <- policy transferFee
  ok <- debit from (amount + fee)
  when ok $ do
    credit to amount
    record (Charged fee)

closeDay :: (MonadBooks m, MonadAudit m, MonadPolicy m) => m ()
closeDay = do
  points <- policy interestPoints
  everyone <- values <$> books
  forM_ everyone $ \a -> do
    let interest = balance a * points `quot` 10000
    when (interest > 0) (record (Paid interest))
    when (interest /= 0 || frozen a) (save a { balance = balance a + interest, frozen = False })

request :: Int -> Request
request s
  | kind < 6 = Deposit (customer s) amount
  | kind < 11 = Withdraw (customer s) amount
  | kind < 19 = Transfer (customer s) (customer (s `div` 1009)) amount
  | otherwise = Freeze (customer s)
  where
    kind = s `div` 7 `mod` 20
    amount = s `div` 131 `mod` 20000
    customer k = ["abara", "berg", "costa", "dubois", "evans", "farah", "gupta"] !! (k `mod` 7) ++ "-" ++ show (k `mod` 101)

data Summary = Summary { accounts :: !Books, refusals :: !Int, profit :: !Int }

day :: Summary -> Int -> Summary
day summary d = foldl' note summary { accounts = after } events
  where
    requests = map request (take 1000 (tail (iterate (\s -> s * 48271 `mod` 2147483647) (d * 104729))))
    events :: [Event]
    ((_, events), after) = runState (runWriterT (runReaderT (mapM_ serve requests >> closeDay) (Policy 5000 25 2))) (accounts summary)
    note s (Refused _) = s { refusals = refusals s + 1 }
    note s (Charged x) = s { profit = profit s + x }
    note s (Paid x) = s { profit = profit s - x }

run :: Int -> String
run n = unlines (show (refusals final, profit final) : [unwords [holder a, show (balance a), show (movements a)] | a <- take 3 richest])
  where
    final = foldl' day (Summary Leaf 0 0) [1 .. n]
    richest = sortBy (comparing (negate . balance)) (values (accounts final))

main :: IO ()
main = do
  [a] <- getArgs
  putStr (run (read a))
