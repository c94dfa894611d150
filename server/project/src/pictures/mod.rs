//! Pictures as SVG, for the command line and for editors alike.
//!
//! Colours are plain attributes, so a file shows anywhere. The classes `paper`, `ink` and `line` mark what an
//! editor may recolour for its theme. Text from a model enters only through [`label`] and [`escaped`].

mod axis;
mod graph;
mod plot;

pub use graph::{MAX_DRAWN_STATES, graph};
pub use plot::{is_plottable, plot};

use crate::source::printable;

fn escaped(text: &str) -> String {
    let text = printable(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn label([x, y]: [f64; 2], anchor: &str, text: &str) -> String {
    format!(r#"<text class="ink" x="{x:.2}" y="{y:.2}" text-anchor="{anchor}">{}</text>"#, escaped(text))
}

/// At most `most` characters and an ellipsis. A number cut short would say something false, so it ends with a word.
fn shortened(text: &str, most: usize) -> String {
    let Some((end, _)) = text.char_indices().nth(most) else { return text.to_owned() };
    let kept = [" & ", ", ", " "].into_iter().find_map(|gap| text[..end].rfind(gap)).unwrap_or(0);
    format!("{} …", &text[..kept])
}

fn document(class: &str, [width, height]: [f64; 2], font_size: u32, parts: &[String]) -> String {
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
         class=\"{class}\" font-family=\"sans-serif\" font-size=\"{font_size}\">\n\
         <rect class=\"paper\" width=\"100%\" height=\"100%\" fill=\"white\"/>\n{}\n</svg>\n",
        parts.join("\n")
    )
}
