//! Follows each path through re-exports to the module that defines its item.
//!
//! Only paths are seen. Calling a method is no import of the module that has its `impl` block.

use std::fmt;
use std::path::PathBuf;

use crate::modules::{ModulePath, Modules};

/// A module's first mention of an item that another module of the crate defines.
pub struct Import {
    pub from: ModulePath,
    pub to: ModulePath,
    item: String,
    file: PathBuf,
    line: usize,
}

impl fmt::Display for Import {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let module: String = self.to.iter().map(|name| format!("::{name}")).collect();
        write!(f, "{}:{} uses crate{module}::{}", self.file.display(), self.line, self.item)
    }
}

pub fn imports(modules: &Modules) -> Vec<Import> {
    let mut imports: Vec<Import> = Vec::new();
    for (from, module) in modules {
        let first_of_module = imports.len();
        for reference in &module.references {
            let mut resolver = Resolver { modules, pending: Vec::new() };
            let Some(Target::Item(to, item)) = resolver.resolve(from, &reference.path, false)
            else {
                continue;
            };
            let is_known =
                imports[first_of_module..].iter().any(|seen| seen.to == to && seen.item == item);
            if to != *from && !is_known {
                let (file, line) = (module.file.clone(), reference.line);
                imports.push(Import { from: from.clone(), to, item, file, line });
            }
        }
    }
    imports
}

enum Target {
    Module(ModulePath),
    Item(ModulePath, String),
}

struct Resolver<'a> {
    modules: &'a Modules,
    /// The look-ups under way. Globs may import each other, and `use rand;` names itself.
    pending: Vec<(ModulePath, String)>,
}

impl Resolver<'_> {
    /// Gives `None` for a path into another crate, and for a local name. `is_prefix` says that
    /// more segments follow the path: only then does it matter that it names a module.
    fn resolve(&mut self, from: &ModulePath, path: &[String], is_prefix: bool) -> Option<Target> {
        let mut module = from.clone();
        for (position, name) in path.iter().enumerate() {
            match name.as_str() {
                "crate" => module.clear(),
                "self" => {}
                "super" => drop(module.pop()),
                _ => match self.look_up(&module, name, is_prefix || position + 1 < path.len())? {
                    Target::Module(inner) => module = inner,
                    item => return Some(item),
                },
            }
        }
        Some(Target::Module(module))
    }

    fn look_up(&mut self, path: &ModulePath, name: &str, is_prefix: bool) -> Option<Target> {
        let module = &self.modules[path];
        let child = [path.as_slice(), &[name.to_owned()]].concat();
        // A module and a function may share a name, and only the module can be a prefix.
        if is_prefix && self.modules.contains_key(&child) {
            return Some(Target::Module(child));
        }
        if module.items.contains(name) {
            return Some(Target::Item(path.clone(), name.to_owned()));
        }

        let look_up = (path.clone(), name.to_owned());
        if self.pending.contains(&look_up) {
            return None;
        }
        self.pending.push(look_up);
        let target = match module.imports.get(name) {
            Some(imported) => self.resolve(path, imported, is_prefix),
            None => module.globs.iter().find_map(|glob| match self.resolve(path, glob, true)? {
                Target::Module(source) => self.look_up(&source, name, is_prefix),
                Target::Item(..) => None,
            }),
        };
        self.pending.pop();
        target
    }
}
