//! Values for constants that a workspace keeps in its settings file, so that the models need no annotation.
//!
//! The file is `{"constants": {"models/ring.pm": {"N": 4, "p": "1/3"}}}`, with paths from its own folder.

use std::io;
use std::path::{Component, Path, PathBuf};

use paramata_syntax::Bindings;
use serde_json::{Map, Value, json};

use crate::files::{Disk, Files, describe, folder_of};
use crate::saving::save;

pub const SETTINGS_FILE: &str = "paramata.json";

/// The nearest settings file in a folder or above it.
#[derive(Debug)]
pub struct Kept {
    pub path: PathBuf,
    content: Result<Value, String>,
}

impl Kept {
    pub fn find(files: &dyn Files, folder: &Path) -> Option<Kept> {
        let folder = files.canonical(&folder.join("."))?;
        let path = folder.ancestors().map(|it| it.join(SETTINGS_FILE)).find(|it| files.is_file(it))?;
        let text = files.read_text(&path).map_err(|error| describe(&error));
        let content = text.and_then(|text| serde_json::from_str(&text).map_err(|error| error.to_string()));
        Some(Kept { path, content })
    }

    /// One that is yet to be written.
    pub fn new_in(folder: &Path) -> Kept {
        Kept { path: absolute(&Disk, folder).join(SETTINGS_FILE), content: Ok(json!({})) }
    }

    /// The values for the constants that a file declares.
    pub fn values_for(&self, files: &dyn Files, file: &Path) -> Result<Bindings, String> {
        let content = self.content.as_ref().map_err(String::clone)?;
        let (key, mut bindings) = (self.key(files, file), Bindings::default());
        let entry = &content["constants"][&key];
        if !entry.is_null() {
            let values = entry.as_object().ok_or(format!("expected names with values for `{key}`"))?;
            for (name, value) in values {
                let written = value.as_str().map_or_else(|| value.to_string(), str::to_owned);
                bindings.add_values(&format!("{name}={written}"))?;
            }
        }
        Ok(bindings)
    }

    /// Adds values for a file on disk, and keeps all else. Settings that are no valid JSON are left as they are.
    pub fn save(&self, file: &Path, values: &Bindings) -> io::Result<()> {
        let mut content = self.content.clone().map_err(io::Error::other)?;
        let all = object(object(&mut content)?.entry("constants").or_insert(json!({})))?;
        let own = object(all.entry(self.key(&Disk, file)).or_insert(json!({})))?;
        for (name, value) in values.values() {
            let written = value.to_string();
            // Other readers would take a decimal for a floating-point number.
            let plain = serde_json::from_str(&written).ok().filter(|it: &Value| !it.is_f64());
            own.insert(name.to_owned(), plain.unwrap_or(written.into()));
        }
        save(&self.path, format!("{content:#}\n").as_bytes(), None)
    }

    fn key(&self, files: &dyn Files, file: &Path) -> String {
        let file = absolute(files, folder_of(file)).join(file.file_name().unwrap_or_default());
        let parts = file.strip_prefix(folder_of(&self.path)).unwrap_or(&file).components();
        let parts = parts.filter(|it| *it != Component::CurDir).map(|it| it.as_os_str().to_string_lossy());
        parts.collect::<Vec<_>>().join("/")
    }
}

fn object(value: &mut Value) -> io::Result<&mut Map<String, Value>> {
    value.as_object_mut().ok_or_else(|| io::Error::other("it holds something else where an object belongs"))
}

/// Empty for a folder that does not exist, such as that of a buffer which is no file.
fn absolute(files: &dyn Files, folder: &Path) -> PathBuf {
    files.canonical(&folder.join(".")).unwrap_or_default()
}
