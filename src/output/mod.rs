//! Ways to format and write that know nothing of runs: text, tables, charts, pages and folders.

pub(crate) mod chart;
pub(crate) mod csv;
pub(crate) mod data_frame;
pub(crate) mod files;
pub(crate) mod html;
pub(crate) mod stale;
pub(crate) mod text;
pub(crate) mod topology;
