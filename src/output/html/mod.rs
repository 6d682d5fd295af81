//! Pages that stand alone: no script, and nothing to fetch. Maud escapes all text.

mod links;
mod regions;
mod report;
mod timeline;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub(crate) use self::report::report;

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
