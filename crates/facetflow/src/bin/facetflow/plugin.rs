//! The `plugin` commands.

use crate::{Failure, arguments::PluginCommand, console::Console};
use facetflow::{
    host::{self, Module, Template},
    pipeline::Monitor,
};
use serde_json::json;

pub fn dispatch(command: PluginCommand, console: &Console) -> Result<(), Failure> {
    match command {
        PluginCommand::List => {
            let stock = host::list();
            let width = stock.iter().map(|about| about.name.len()).max().unwrap_or(0);
            let line = |about: &host::Description| {
                format!(
                    "{:<6}  {:<width$}  {}\n",
                    about.kind.to_string(),
                    about.name,
                    about.summary()
                )
            };
            console.answer(stock.iter().map(line).collect::<String>(), json!(stock))
        }
        PluginCommand::Info { plugin } => {
            host::stale_note(&plugin).iter().for_each(|note| console.message("note", note));
            let module = Module::open(&plugin)?;
            console.note(&module.origin().to_string());
            console.answer(module.description(), json!(module.description()))
        }
        PluginCommand::New { folder, policy, c } => {
            let template = match (policy, c) {
                (true, _) => Template::Policy,
                (_, true) => Template::C,
                _ => Template::Law,
            };
            let files = host::new_crate(&folder, template)?;
            let files: Vec<_> = files.iter().map(|file| file.display().to_string()).collect();
            let written: String = files.iter().map(|file| format!("wrote {file}\n")).collect();
            console.account(written + &template.next_steps(&folder), json!({ "files": files }))
        }
    }
}
