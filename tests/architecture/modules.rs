//! Reads a crate's source into its modules: the names that each has, and the paths that it writes.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use proc_macro2::{Span, TokenStream, TokenTree};
use syn::visit::{self, Visit};
use syn::{Attribute, Item, UseTree};

/// The names from the crate's root down to a module. The root's path is empty.
pub type ModulePath = Vec<String>;

/// All modules of a crate, apart from those that only its tests have.
pub type Modules = BTreeMap<ModulePath, Module>;

#[derive(Default)]
pub struct Module {
    pub file: PathBuf,
    /// The items that it defines, apart from modules.
    pub items: BTreeSet<String>,
    /// The path behind each name that a `use` brings in.
    pub imports: BTreeMap<String, Vec<String>>,
    /// The path before each `::*`.
    pub globs: Vec<Vec<String>>,
    /// Every path that it writes, apart from those of its re-exports.
    pub references: Vec<Reference>,
}

pub struct Reference {
    pub path: Vec<String>,
    pub line: usize,
}

/// Reads the crate whose `lib.rs` or `main.rs` is `root`.
pub fn read_crate(root: &Path) -> Modules {
    let mut modules = Modules::new();
    let folder = root.parent().expect("a file is in a folder");
    read_module(&mut modules, Vec::new(), root, folder, &parse(root));
    modules
}

fn parse(file: &Path) -> Vec<Item> {
    let name = file.display();
    let text = std::fs::read_to_string(file).unwrap_or_else(|error| panic!("{name}: {error}"));
    syn::parse_file(&text).unwrap_or_else(|error| panic!("{name}: {error}")).items
}

/// `folder` is where the files of this module's children are.
fn read_module(
    modules: &mut Modules,
    path: ModulePath,
    file: &Path,
    folder: &Path,
    items: &[Item],
) {
    let mut module = Module { file: file.to_owned(), ..Module::default() };
    for item in items.iter().filter(|item| !is_test_only(attributes(item))) {
        let Item::Mod(child) = item else {
            module.items.extend(defined_name(item));
            module.visit_item(item);
            continue;
        };
        let name = child.ident.to_string();
        let child_folder = folder.join(&name);
        let child_path = [path.as_slice(), &[name]].concat();
        if let Some((_, items)) = &child.content {
            read_module(modules, child_path, file, &child_folder, items);
        } else {
            let beside = child_folder.with_extension("rs");
            let child_file = if beside.exists() { beside } else { child_folder.join("mod.rs") };
            read_module(modules, child_path, &child_file, &child_folder, &parse(&child_file));
        }
    }
    modules.insert(path, module);
}

fn defined_name(item: &Item) -> Option<String> {
    let name = match item {
        Item::Const(item) => &item.ident,
        Item::Enum(item) => &item.ident,
        Item::Fn(item) => &item.sig.ident,
        Item::Macro(item) => item.ident.as_ref()?,
        Item::Static(item) => &item.ident,
        Item::Struct(item) => &item.ident,
        Item::Trait(item) => &item.ident,
        Item::Type(item) => &item.ident,
        Item::Union(item) => &item.ident,
        _ => return None,
    };
    Some(name.to_string())
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Union(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

fn is_test_only(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        attribute.path().is_ident("cfg")
            && attribute.parse_args::<syn::Ident>().is_ok_and(|condition| condition == "test")
    })
}

impl Module {
    fn add_reference(&mut self, path: Vec<String>, span: Span) {
        self.references.push(Reference { path, line: span.start().line });
    }

    fn add_use(&mut self, mut path: Vec<String>, tree: &UseTree, is_reexport: bool) {
        let (original, name) = match tree {
            UseTree::Name(leaf) => (&leaf.ident, &leaf.ident),
            UseTree::Rename(leaf) => (&leaf.ident, &leaf.rename),
            UseTree::Glob(_) => return self.globs.push(path),
            UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.add_use(path, &step.tree, is_reexport);
            }
            UseTree::Group(group) => {
                for tree in &group.items {
                    self.add_use(path.clone(), tree, is_reexport);
                }
                return;
            }
        };
        if original != "self" {
            path.push(original.to_string());
        }
        let bound = if name == "self" { path[path.len() - 1].clone() } else { name.to_string() };
        self.imports.insert(bound, path.clone());
        // A trait may be imported for its methods alone, and never be named again.
        if !is_reexport {
            self.add_reference(path, original.span());
        }
    }
}

impl Visit<'_> for Module {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        let is_reexport = !matches!(item.vis, syn::Visibility::Inherited);
        self.add_use(Vec::new(), &item.tree, is_reexport);
    }

    fn visit_impl_item_fn(&mut self, method: &syn::ImplItemFn) {
        if !is_test_only(&method.attrs) {
            visit::visit_impl_item_fn(self, method);
        }
    }

    /// The path in `pub(in crate::a)` imports nothing.
    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        let names = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        if let (None, Some(first)) = (&path.leading_colon, path.segments.first()) {
            self.add_reference(names, first.ident.span());
        }
        visit::visit_path(self, path);
    }

    /// The arguments of macros and attributes have no grammar, so any `a::b::c` counts as a path.
    fn visit_token_stream(&mut self, tokens: &TokenStream) {
        let tokens: Vec<TokenTree> = tokens.clone().into_iter().collect();
        let mut rest = tokens.as_slice();
        while let [first, after @ ..] = rest {
            rest = after;
            match first {
                TokenTree::Group(group) => self.visit_token_stream(&group.stream()),
                TokenTree::Ident(name) => {
                    let mut path = vec![name.to_string()];
                    while let Some((name, after)) = next_segment(rest) {
                        path.push(name);
                        rest = after;
                    }
                    self.add_reference(path, name.span());
                }
                TokenTree::Punct(_) | TokenTree::Literal(_) => {}
            }
        }
    }
}

/// Splits a leading `::name` off the tokens.
fn next_segment(tokens: &[TokenTree]) -> Option<(String, &[TokenTree])> {
    match tokens {
        [TokenTree::Punct(first), TokenTree::Punct(second), TokenTree::Ident(name), rest @ ..]
            if first.as_char() == ':' && second.as_char() == ':' =>
        {
            Some((name.to_string(), rest))
        }
        _ => None,
    }
}
