//! The values of options.

use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use quartet_driver::{Language, Target};

pub fn language() -> impl TypedValueParser<Value = Language> {
    one_of(Language::all().map(|language| (language.about().key, language)).collect())
}

pub fn target() -> impl TypedValueParser<Value = Target> {
    one_of(Target::KEYS.into())
}

fn one_of<T: Copy + Send + Sync + 'static>(
    choices: Vec<(&'static str, T)>,
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(key, _)| key)).try_map(move |word| {
        let choice = choices.iter().find(|&&(key, _)| key == word);
        choice.map(|&(_, value)| value).ok_or("it is not known")
    })
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let duration =
        seconds.map(|seconds| Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    duration.ok_or("give a positive number of seconds, such as 10 or 0.5")
}

/// A number of bytes, with an optional unit that is a power of 1024.
pub fn size(text: &str) -> Result<usize, &'static str> {
    let upper = text.to_ascii_uppercase();
    let number = upper.trim_end_matches(|character: char| character.is_ascii_alphabetic());
    let unit = upper[number.len()..].trim_end_matches("IB").trim_end_matches('B');
    let power = ["", "K", "M", "G", "T"].iter().position(|&known| known == unit);
    let number: Option<f64> = number.trim().parse().ok();
    let bytes = number.zip(power).map(|(number, power)| number * 1024f64.powi(power as i32));
    let bytes = bytes.filter(|&bytes| bytes >= 1.0).ok_or("give a size such as 64K, 256M or 4G")?;
    Ok(bytes.min(2f64.powi(60)) as usize)
}

#[cfg(test)]
mod tests {
    use super::size;

    #[test]
    fn sizes_are_in_powers_of_1024() {
        assert_eq!(
            ["1000", "64k", "256MiB", "1.5GB"].map(size),
            [1000, 64 << 10, 256 << 20, 3 << 29].map(Ok)
        );
        assert!(["", "0", "-1M", "M", "4X", "nan"].map(size).iter().all(Result::is_err));
    }
}
