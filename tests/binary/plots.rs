//! `paramata plot`.

use std::process::Command;

use crate::{BINARY, Folder, example};

const PLAIN: &str = "dtmc module m s : bool; [] true -> 0.5 : (s'=true) + 0.5 : true; endmodule";

#[test]
fn a_plot_has_axes_a_legend_and_the_answer() {
    let (regions, sets) = (example("retransmission.prism"), example("running-example.prism"));
    let folder = Folder::with(&[("regions.prism", &regions), ("sets.prism", &sets), ("plain.prism", PLAIN)]);
    let plot = |arguments: &[&str]| {
        let output = Command::new(BINARY)
            .args(["plot", "-o", "out.svg"])
            .args(arguments)
            .current_dir(folder.0.path())
            .output()
            .unwrap();
        if output.status.success() {
            folder.read("out.svg")
        } else {
            String::from_utf8(output.stderr).unwrap()
        }
    };
    let picture = plot(&["regions.prism"]);
    for part in ["P&gt;=0.99 [ F done ]", ">loss<", ">0.2<", ">true<", ">unknown<", "fill=\"#e69f00\" stroke"]
    {
        assert!(picture.contains(part), "{part} is not in {picture}");
    }
    // A band, and the line q = 1.
    assert_eq!(plot(&["sets.prism", "--consistency"]).matches("fill=\"#0072b2\" stroke").count(), 2);
    assert!(plot(&["plain.prism"]).contains("one or two parameters"));
}
