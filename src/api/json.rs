//! Results as the JSON that the commands print.

pub fn pretty(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("all keys are strings")
}
