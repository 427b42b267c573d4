//! Compiles Lucid, pLucid, FLIC, JOLT and FCL to native code, and runs it in this process.
//!
//! ```
//! use quartet::{Language, Program, Run};
//!
//! let mut square = Program::new(Language::Fcl, "(x) (a) a: return x * x")?;
//! let outcome = square.run(Run::new().arguments(["12"]))?;
//! assert_eq!(outcome.value().and_then(|value| value.as_i64()), Some(144));
//!
//! let mut total = Program::new(Language::Lucid, "s where s = x fby s + next x; end")?;
//! assert_eq!(total.run(Run::new().input(&b"1 2 3"[..]))?.output(), "1\n3\n6\n");
//!
//! let error = Program::new(Language::Jolt, "1 +").err().unwrap();
//! assert_eq!(error.diagnostics()[0].place(), Some((1, 4)));
//! # Ok::<(), quartet::Error>(())
//! ```
//!
//! A program that fails, or reaches its memory limit, gives an [`Error`] and frees all that it held. It can
//! open no file and start no command. There is no time limit: a loop that never ends keeps its thread.
//!
//! Any number of threads may compile and run at once. A [`Program`] and its [`Value`]s stay on the thread
//! that made them.
#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod library;

pub use library::{Diagnostic, Error, ErrorKind, Language, Outcome, Program, Run, Value};
