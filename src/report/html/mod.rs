//! `report.html`, with a module for each of its larger panels.

mod links;
mod page;
mod regions;
mod timeline;
