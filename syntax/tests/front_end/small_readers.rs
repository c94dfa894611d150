//! Near names, the runs in `.args` files, and expected values.

use paramata_model::Expr;
use paramata_syntax::{Bindings, Expected, near_name, other_question, recorded_runs};

#[test]
fn only_close_names_are_offered() {
    let names = ["count", "N", "x", "endmodule"];
    assert_eq!(near_name("cuont", names), Some("count"));
    assert_eq!(near_name("n", names), Some("N"));
    assert_eq!(near_name("endmodle", names), Some("endmodule"));
    assert_eq!(near_name("y", names), None);
    assert_eq!(near_name("total", names), None);
}

#[test]
fn ranges_are_spelt_out_and_other_questions_left_out() {
    let text =
        "-ex\n#-const N=9\n-const N=1:2,b=true -const p=0.5\n-param q -const N=7\n-const T=0:0.5:1 -m\n";
    let (runs, is_cut) = recorded_runs(text);
    let shown: Vec<String> = runs.iter().map(Bindings::show_values).collect();
    assert_eq!(shown, ["N = 1, b = true, p = 0.5", "N = 2, b = true, p = 0.5", "T = 0", "T = 0.5", "T = 1"]);
    assert_eq!([text, "-fair\n#-ex\n-s -mdp"].map(other_question), [None, Some("-fair")]);
    assert!(!is_cut && recorded_runs("-const N=1:1000000000").1);
}

fn read(text: &str) -> Result<Expected, String> {
    Expected::read(text, &|name| match name {
        "N" => Some(Expr::int(4)),
        "p" => Some(Expr::Parameter(0)),
        _ => None,
    })
}

#[test]
fn numbers_are_read_as_prism_writes_them() {
    let number = |value, slack| Ok(Expected::Numbers { ends: [value; 2], slack });
    assert_eq!(read("4.2E-4"), number(0.00042, 0.0));
    assert_eq!(read("1-1/2^N"), number(0.9375, 0.0));
    assert_eq!(read("max(0.1, pow(0.5,2), floor(1/N))"), number(0.25, 0.0));
    assert_eq!(read("-Infinity"), number(f64::NEG_INFINITY, 0.0));
    assert_eq!(read("~0.33"), number(0.33, 0.005));
    assert_eq!(read("~1.5e3"), number(1500.0, 50.0));
    assert_eq!(read("[0, 16/5]"), Ok(Expected::Numbers { ends: [0.0, 3.2], slack: 0.0 }));
    assert_eq!(read("1-p"), Ok(Expected::Function));
}

#[test]
fn every_language_spells_a_constraint_in_its_own_way() {
    let chained = read("0.3 <= p <= 0.7 | p = 1");
    assert!(matches!(chained, Ok(Expected::Condition(Expr::Any(_)))));
    assert_eq!(read("(0.3 <= p && p <= 0.7) || p == 1"), chained);
    assert_eq!(read("0.3 <= p & p <= 0.7 OR p = 1"), chained);
    assert_eq!(read("True"), read("N > 3"));
}

#[test]
fn what_cannot_be_read_says_why() {
    assert_eq!(read("q < 1").unwrap_err(), "`q` is no parameter, and no constant with a value");
    assert_eq!(read("1 2").unwrap_err(), "`2` is left over");
    assert_eq!(read("p & true").unwrap_err(), "a number stands for a truth value");
    assert!(read(&"(".repeat(100_000)).unwrap_err().contains("nested"));
    assert!(read(&"1+".repeat(100_000)).unwrap_err().contains("operators"));
}
