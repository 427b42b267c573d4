//! `show` gives the code that `run` runs, and `graph` draws whatever is within its limits.

use crate::{finish, folder, quartet, repository, run_with};

fn show(stage: &str, language: &str, text: &str, arguments: &[&str]) -> String {
    let words = [&["show", stage, "--lang", language, "-e", text], arguments].concat();
    let ran = run_with(&[], &words, b"");
    assert_eq!(ran.exit, Some(0), "{}", ran.stderr);
    ran.stdout
}

#[test]
fn the_code_of_a_jolt_program_is_that_for_its_arguments() {
    let gcd = std::fs::read_to_string(repository().join("examples/jolt/gcd.jolt")).unwrap();
    let plain = show("optimised", "jolt", &gcd, &[]);
    assert!(plain.contains("rem"), "{plain}");
    assert_eq!(plain, show("optimised", "jolt", &gcd, &["b=462", "a=1071"]));
    let square = |argument| show("procedures", "jolt", "x * x", &[argument]);
    assert!(square("x=-1.5e-3").contains("float") && !square("x=2").contains("float"));
}

#[test]
fn the_code_of_a_flic_program_is_that_for_its_number_of_arguments() {
    let lazy = |arguments| show("lazy", "flic", "MAIN (INT+ 1)", arguments);
    assert_ne!(lazy(&[]), lazy(&["-2"]));
}

#[test]
fn the_code_of_a_lucid_program_is_that_for_its_kind_of_input() {
    let text = "compute output where
        c = 0 fby c + 1; x = 1 fby if c rem 2 eq 0 then x + input else 0;
        result = (if c eq 3 then x else 0) asa c eq 3 end";
    let folder = folder(&[("data", b"1")]);
    let stages = |arguments: &[&str]| {
        let mut command = quartet(&["show", "flow", "--lang", "lucid", "-e", text]);
        command.args(arguments);
        command
    };
    let file = std::fs::File::open(folder.path().join("data")).unwrap();
    let from_file = stages(&[]).stdin(file).output().unwrap().stdout;
    assert_eq!(finish(&mut stages(&["1"]), b"").stdout.as_bytes(), from_file);
    assert_ne!(finish(&mut stages(&[]), b"").stdout.as_bytes(), from_file);
}

#[test]
fn a_name_from_outside_a_block_does_not_run_into_its_operator() {
    let text = "compute output where n = first input; result = r;
        compute r where result = 2 * n + n / n end end";
    let code = show("object", "lucid", text, &[]);
    assert!(code.contains("2 * *n + *n / *n"), "{code}");
}

#[test]
fn any_chart_within_the_limits_is_drawn() {
    for (seed, blocks) in (0..40).map(|seed| (seed, 20)).chain([(0, 100), (1, 199)]) {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut text = "(x) (b0)\n".to_owned();
        for block in 0..blocks {
            let [far, next] = [random.usize(..blocks), (block + 1) % blocks];
            text += &format!("b{block}: if x > {block} then b{far} else b{next}\n");
        }
        let folder = folder(&[("a.fcl", text.as_bytes())]);
        finish(quartet(&["graph", "a.fcl", "-o", "a.svg"]).current_dir(&folder), b"").prints("");
        let svg = std::fs::read_to_string(folder.path().join("a.svg")).unwrap();
        assert_eq!(svg.matches("<rect").count(), blocks + 1, "the blocks, and the start");
    }
}

#[test]
fn a_chart_whose_loops_are_tangled_is_drawn() {
    let chart = include_bytes!("tangled.fcl");
    let page = run_with(&[("a.fcl", chart)], &["explain", "a.fcl", "1", "--take", "3"], b"");
    assert_eq!((page.exit, page.stdout.matches("<rect").count()), (Some(0), 21));
}

#[test]
fn every_point_of_the_pipeline_can_be_shown() {
    let program = "MAIN (λn INT* n n)";
    let points = show("after:", "flic", program, &[]);
    assert!(points.starts_with("after:lazy.instances\n") && points.contains("after:simplify.2\n"));
    let texts: Vec<String> =
        points.lines().map(|point| show(point, "flic", program, &[])).collect();
    assert!(texts[0].starts_with("program"), "{}", texts[0]);
    assert_eq!(texts.last(), Some(&show("optimised", "flic", program, &[])));
    assert!(show("after:", "jolt", "1", &[]).starts_with("after:split\n"));

    let ran = run_with(&[], &["show", "after:hoists", "--lang", "jolt", "-e", "1"], b"");
    assert_eq!(ran.exit, Some(2));
    assert!(
        ran.stderr.contains("no pass `hoists`") && ran.stderr.contains("`hoist`"),
        "{}",
        ran.stderr
    );
}
