//! Runs the manual: each page in its own empty folder, block by block in one shell.
//!
//! In a `console` block, `$ ` starts a command and the other lines are sample output. A command
//! must succeed, unless its sample output starts with `error:`; then it must exit 2 and print that
//! line. A block marked `file=NAME` or `title="NAME"` is saved as the file NAME.

use crate::support::{Desk, root};
use std::{fs, path::PathBuf};

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}

fn script(page: &str) -> String {
    let mut script = String::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        let Some((indent, info)) =
            line.split_once("```").filter(|(before, _)| before.trim().is_empty())
        else {
            continue;
        };
        let block = lines.by_ref().take_while(|line| line.trim() != "```");
        let block: Vec<_> = block.map(|line| line.strip_prefix(indent).unwrap_or(line)).collect();
        if let Some(name) = info
            .split_once("file=")
            .or(info.split_once("title="))
            .map(|(_, name)| name.trim_matches('"'))
        {
            script += &format!("printf '%s\\n' {} > {}\n", quoted(&block.join("\n")), quoted(name));
        } else if info.trim() == "console" {
            script += &commands(&block);
        }
    }
    script
}

fn commands(block: &[&str]) -> String {
    let mut script = String::new();
    let mut lines = block.iter().peekable();
    while let Some(line) = lines.next() {
        let Some(mut command) = line.strip_prefix("$ ").map(str::to_owned) else { continue };
        let here_document = command.split_once("<<").map(|(_, rest)| {
            rest.split_whitespace().next().unwrap().trim_matches(['\'', '"']).to_owned()
        });
        while command.ends_with('\\')
            || here_document.as_ref().is_some_and(|end| command.lines().last() != Some(end))
        {
            command = format!("{command}\n{}", lines.next().expect("the command is unfinished"));
        }
        script += &format!("printf '$ %s\\n' {} >&2\n", quoted(&command));
        script += &match lines.next_if(|line| line.starts_with("error:")) {
            Some(error) => format!(
                "code=0; said=$({command} 2>&1) || code=$?\necho \"$said\" >&2\n\
                 test $code = 2\ngrep -qF {} <<<\"$said\"\n",
                quoted(error)
            ),
            // `set -e` alone lets the first half of `a && b` fail.
            None => format!("{command}\ntest $? = 0\n"),
        };
    }
    script
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs.chain([root().join("README.md")]);
    pages
        .filter(|page| page.exists() && page.extension().is_some_and(|extension| extension == "md"))
        .collect()
}

#[test]
fn every_command_in_the_manual_runs() {
    let (mut ran, mut failures) = (0, String::new());
    for page in pages() {
        let script = script(&fs::read_to_string(&page).unwrap());
        let output = Desk::new().shell(&script).output().unwrap();
        ran += usize::from(!script.is_empty());
        if !output.status.success() {
            failures +=
                &format!("\n{}:\n{}", page.display(), String::from_utf8_lossy(&output.stderr));
        }
    }
    assert!(failures.is_empty(), "{failures}");
    assert!(ran >= 3, "only {ran} pages have commands");
}

#[test]
fn a_page_fails_when_any_command_does() {
    let passes = |block: &str| {
        let page = format!(
            "```toml title=\"a\"\nit's\n```\n```console\n{block}\n$ true\n```\n```sh\n$ false\n```"
        );
        Desk::new().shell(&script(&page)).output().unwrap().status.success()
    };
    assert!(passes("$ grep \\\n  \"it's\" a\nit's\n$ cat > b <<'EOF'\n$ false\nEOF\n$ test -s b"));
    assert!(!passes("$ false && true"));
    assert!(!passes("$ false | cat"));
    assert!(!passes("$ facetflow plugin list\nerror: none"));
}
