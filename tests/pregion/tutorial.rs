//! Runs the commands in the `console` blocks of the tutorial and of other pages, and compares what
//! they print with what the page shows.
//!
//! In a block, `$ ` starts a command, and a line of `…` stands for any lines of output. A block that
//! follows `<!-- random -->` draws secret noise, so its tables and accuracy are not compared.

use std::path::Path;
use std::process::Command;

use crate::support::command::Sandbox;

const ELLIPSIS: &str = "…";
const RANDOM_MARK: &str = "<!-- random -->\n";

#[test]
fn the_tutorial_shows_what_its_commands_print() {
    follow(include_str!("../../docs/tutorial.md"), "tutorial");
}

/// The outsourcing pages are left out, since their builds are randomised.
#[test]
fn the_reference_pages_show_what_their_commands_print() {
    follow(include_str!("../../docs/algorithms.md"), "tutorial");
    follow(include_str!("../../docs/columns.md"), "tutorial");
    follow(include_str!("../../docs/formats.md"), "tutorial");
    follow(include_str!("../../docs/inputs.md"), "tutorial");
    follow(include_str!("../../docs/running.md"), "tutorial");
    follow(include_str!("../../docs/topologies.md"), "tutorial");
    follow(include_str!("../../docs/places.md"), "payments");
    follow(include_str!("../../docs/peeling.md"), "collaboration");
}

#[test]
fn only_an_ellipsis_excuses_a_difference() {
    let printed = ["a", "b", "c"];
    assert!(lines_match(&["a", "b", "c"], &printed));
    assert!(lines_match(&[ELLIPSIS, "b", ELLIPSIS], &printed));
    assert!(!lines_match(&["a", "b"], &printed));
    assert!(!lines_match(&["a", "x", "c"], &printed));
    assert!(!lines_match(&[ELLIPSIS, "c", ELLIPSIS, "a"], &printed));
}

/// A command on a page, with the output that the page shows for it.
struct Step<'a> {
    command: &'a str,
    shown: &'a str,
    is_random: bool,
}

/// Runs a page's commands in order, among the files of a folder of `examples`.
fn follow(page: &str, example: &str) {
    let sandbox = Sandbox::new().with_example(example);
    let steps = steps(page);
    assert!(!steps.is_empty(), "the page has no commands");

    for Step { command, shown, is_random } in steps {
        let printed = run_in_shell(&sandbox, command);
        assert!(
            lines_match(
                &repeatable_lines(shown, is_random),
                &repeatable_lines(&printed, is_random)
            ),
            "$ {command}\nThe page shows:\n{shown}\nThe command prints:\n{printed}"
        );
    }
}

fn steps(page: &str) -> Vec<Step<'_>> {
    let mut steps = Vec::new();
    for (start, fence) in page.match_indices("```console") {
        let is_random = page[..start].ends_with(RANDOM_MARK);
        let (block, _) = page[start + fence.len()..].split_once("\n```").unwrap();
        for text in block.split("\n$ ").skip(1) {
            let (command, shown) = split_after_command(text);
            steps.push(Step { command, shown, is_random });
        }
    }
    steps
}

/// A command ends with the first line that does not end in a backslash.
fn split_after_command(text: &str) -> (&str, &str) {
    match text.match_indices('\n').find(|&(end, _)| !text[..end].ends_with('\\')) {
        Some((end, _)) => (&text[..end], &text[end + 1..]),
        None => (text, ""),
    }
}

/// Returns standard output. Standard error follows only on failure, since it also carries progress.
fn run_in_shell(sandbox: &Sandbox, command: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_pregion")).parent().unwrap();
    let search_path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh")
        .args(["-c", command])
        .current_dir(sandbox.path(""))
        .env("PATH", search_path)
        .env("TMPDIR", sandbox.path("tmp"))
        .env("LC_ALL", "C")
        .output()
        .unwrap();

    let mut printed = output.stdout;
    if !output.status.success() {
        printed.extend(output.stderr);
    }
    String::from_utf8(printed).unwrap()
}

/// Each line, or a placeholder for one that changes from run to run.
fn repeatable_lines(output: &str, is_random: bool) -> Vec<&str> {
    let repeatable = |line| match str::split_once(line, ' ') {
        // Bytes on the wire depend on timing too.
        Some((label @ ("Time" | "WAN"), _)) => label,
        Some((label @ "Accuracy", _)) if is_random => label,
        _ if is_random && is_table_row(line) => "a table's row",
        _ => line,
    };
    output.lines().map(repeatable).collect()
}

/// A summary indents its tables by two spaces, and then starts each row with a name.
fn is_table_row(line: &str) -> bool {
    line.strip_prefix("  ").is_some_and(|row| row.starts_with(char::is_alphanumeric))
}

fn lines_match(shown: &[&str], printed: &[&str]) -> bool {
    match shown {
        [] => printed.is_empty(),
        [ELLIPSIS, rest @ ..] => {
            (0..=printed.len()).any(|skipped| lines_match(rest, &printed[skipped..]))
        }
        [line, rest @ ..] => printed.first() == Some(line) && lines_match(rest, &printed[1..]),
    }
}
