//! Pages that stand alone: no script, and nothing to fetch. Maud escapes all text.

use maud::{DOCTYPE, Markup, PreEscaped, html};

const STYLE: &str = include_str!("style.css");

pub(crate) fn document(title: &str, body: &Markup) -> String {
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { (title) }
                style { (PreEscaped(STYLE)) }
            }
            body {
                main { (body) }
                footer { "Made by Pregion " (env!("CARGO_PKG_VERSION")) }
            }
        }
    };
    page.into_string()
}

/// An item of a page's list of the files that were written with it.
pub(crate) fn file_entry(name: &str) -> Markup {
    html! { li.file { (name) } }
}

/// Whether `page` has a [`file_entry`] for `name`.
pub(super) fn lists_file(page: &str, name: &str) -> bool {
    page.contains(&file_entry(name).into_string())
}
