//! The seeds that a test tries: `QUARTET_PROGRAMS` of them, from `QUARTET_SEED`.

pub fn seeds(default_count: u64) -> std::ops::Range<u64> {
    let setting = |name| std::env::var(name).ok().and_then(|text| text.parse().ok());
    let first = setting("QUARTET_SEED").unwrap_or(0);
    // `tools/fuzz` looks for this.
    println!("seeds from {first}");
    first..first + setting("QUARTET_PROGRAMS").unwrap_or(default_count)
}
