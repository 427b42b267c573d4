//! The library, as a program that embeds it would use it. It is one test, since it measures the whole process.

use quartet::{ErrorKind, Language, Program, Run};

const HUNGRY: &str = "f (\\n INT+ 1 (f n)) MAIN (f 0)";

fn round() -> Result<(), quartet::Error> {
    let mut reverse = Program::new(Language::Fcl, "(x) (a) a: return reverse(x)")?;
    let outcome = reverse.run(Run::new().arguments(["(1 k 99999999999999999999)"]))?;
    let items = outcome.value().and_then(quartet::Value::as_list).unwrap_or_default();
    assert_eq!(
        (items[0].as_i64(), items[1].as_symbol(), items[2].as_i64()),
        (None, Some("k"), Some(1))
    );
    assert_eq!(
        reverse.run(Run::new()).map(drop).map_err(|error| error.kind()),
        Err(ErrorKind::Refused)
    );

    let mut half =
        Program::new(Language::Lucid, "compute output where\nresult = 10 / first input end")?;
    assert_eq!(half.run(Run::new().input(&b"5"[..]))?.output(), "2\n");
    let failure = half.run(Run::new().arguments(["0"])).err();
    assert_eq!(
        failure.map(|error| (error.kind(), error.diagnostics()[0].place())),
        Some((ErrorKind::Failed, Some((2, 10))))
    );

    let mut printed = Vec::new();
    Program::new(Language::Lucid, "n where n = 1 fby n + n; end")?
        .run(Run::new().take(3).output(&mut printed))?;
    assert_eq!(printed, b"1\n2\n4\n");

    let mut echo = Program::new(Language::Flic, "MAIN (\\name INPUT name)")?;
    assert_eq!(echo.run(Run::new().arguments(["stdin"]).input(&b"text"[..]))?.output(), "text");
    assert!(
        echo.run(Run::new().arguments(["Cargo.toml"]))
            .is_err_and(|error| error.to_string().contains("may open no file"))
    );
    let limited = Program::new(Language::Flic, HUNGRY)?.run(Run::new().max_memory(4 << 20));
    assert!(limited.is_err_and(|error| error.kind() == ErrorKind::Limit));

    let mut late = Program::new(
        Language::Jolt,
        "i = 0, (i < 99999 ? a[i] = i++)*, put(\"stdout\", x); 1 / x",
    )?;
    assert_eq!(late.run(Run::new().arguments(["x=0.5"]))?.output(), "0.5\n2.0\n");
    assert!(late.run(Run::new().arguments(["x=0"])).is_err_and(|error| error.output() == "0\n"));
    assert!(!late.warnings()[0].is_error());
    Ok(())
}

/// The pages that are mapped, and those in memory.
fn pages() -> Vec<usize> {
    let text = std::fs::read_to_string("/proc/self/statm").unwrap_or_default();
    text.split(' ').take(2).filter_map(|number| number.parse().ok()).collect()
}

#[test]
fn many_programs_run_on_several_threads_and_leave_nothing_behind() {
    let rounds = |count: usize| {
        std::thread::scope(|scope| {
            for _ in 0..3 {
                scope.spawn(|| {
                    (0..count).for_each(|_| round().unwrap_or_else(|error| panic!("{error}")))
                });
            }
        });
        pages()
    };
    let before = rounds(5);
    let after = rounds(25);
    // The allocator may reserve addresses for another thread or two. A run that leaked would keep gigabytes of them.
    for ((before, after), slack) in before.into_iter().zip(after).zip([512 << 20, 8 << 20]) {
        assert!(after * 4096 < before * 4096 + slack, "{before} pages became {after}");
    }
}
