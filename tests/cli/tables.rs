use crate::harness::{Folder, Run};

fn folder(rule: &str, table: &str) -> Folder {
    let folder = Folder::new();
    folder.write("r.dlog", format!("PREFIX : <http://example.org/>\n{rule} ."));
    folder.write("t;1.csv", table);
    folder
}

const INFER: &str =
    "infer -r r.dlog --engine interpreted --table :t=t;1.csv;1=http://example.org/{id}";

#[test]
fn an_empty_cell_drops_only_the_conclusions_that_use_it() {
    for (arguments, table) in
        [("?x, ?a, ?b", "id,a,b\n1,x,\n2,,007"), ("?x, ?a, ?b, ?c", "id,a,b,c\n1,x,,\n2,,007,z")]
    {
        let rule = format!("[?x, :a, ?a], [?x, :b, ?b] :- :t({arguments})");
        assert_eq!(folder(&rule, table).pie(INFER).statements(), ["1 a \"x\"", "2 b \"007\""]);
    }
}

#[test]
fn empty_cells_do_not_join() {
    let rule = "[?x, :with, ?y] :- :t(?x, ?team), :t(?y, ?team), FILTER(?x != ?y)";
    let folder = folder(rule, "id,team\n1,a\n2,\n3,");
    folder.write("more.tsv", "id\tteam\n4\ta\n");
    let more =
        format!("{INFER} --table <http://example.org/t>=more.tsv;1=http://example.org/{{1}}");
    assert_eq!(folder.pie(&more).statements(), ["1 with 4", "4 with 1"]);
}

#[test]
fn a_table_that_the_rules_cannot_read_is_refused() {
    let rule = "[?x, :a, ?a] :- :t(?x, ?a)";
    folder(rule, "id,a,b\n1,2,3").pie(INFER).fails(2, &["with 2 arguments", "gives 3"]);
    folder(rule, "id,a\n1,2\n3").pie(INFER).fails(2, &["t;1.csv:3:1", "ragged"]);
    folder(rule, "id,a").pie(&INFER.replace(":t=", ":u=")).fails(2, &["no rule reads", "/u>"]);
    folder(rule, "")
        .pie(&INFER.replace("t;1.csv", "gone.csv"))
        .fails(2, &["gone.csv", "not found"]);
}

#[test]
fn a_missing_table_and_an_empty_file_get_warnings() {
    let run = folder("[?x, :a, ?a] :- :t(?x, ?a)", "")
        .pie("infer -r r.dlog --engine interpreted t;1.csv");
    run.fails(0, &["warning: t;1.csv is empty", "/t> as a table of 2 columns, and it has no rows"]);
}

#[test]
fn a_proof_shows_cells_and_not_how_they_are_stored() {
    let folder = folder(":Known[?x] :- :t(?x, ?a)", "id,a\n1,\n2,b");
    let mut command = folder.command(&INFER.replace("infer", "explain"));
    command.args(["--fact", "<http://example.org/1> a <http://example.org/Known>"]);
    let proof = Run::of(&mut command).ok();
    assert!(proof.contains("(empty) as argument 2 of row") && !proof.contains("!row"), "{proof}");
}

#[test]
fn a_row_that_is_lacking_or_aggregated_is_shown_as_its_atom() {
    let rules = ":Late[?x] :- :t(?x, \"late\") . [:all, :rows, ?n] :- AGGREGATE(:t(?x, ?a) BIND COUNT(*) AS ?n)";
    let folder = folder(rules, "id,a\n1,early");
    for (fact, line) in
        [(":1 a :Late", "lacks :t(:1, \"late\")"), (":all :rows 1", "AGGREGATE(:t(?x, ?a) BIND")]
    {
        let mut command = folder.command(&INFER.replace("infer", "explain"));
        let text = Run::of(command.args(["--fact", fact])).stdout;
        assert!(text.contains(line) && !text.contains("urn:pie"), "{text}");
    }
}
