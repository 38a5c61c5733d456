//! The parts together are what `pie infer` writes.

use super::rig::Rig;
use std::fs;
use std::io::Write;

const PREFIXES: &str = "@prefix : <http://e/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .\n";

fn turtle(statements: &str) -> String {
    format!("{PREFIXES}{statements}")
}

/// Asserts that 1, 2 and 4 processes agree with one machine, and that `expected` lines are there.
#[track_caller]
fn agree(rig: &Rig, arguments: &str, expected: &[&str]) -> Vec<String> {
    let closure = rig.inferred(arguments);
    for shape in [[4, 1], [2, 2], [1, 1]] {
        assert_eq!(rig.closure(shape, arguments), closure, "{shape:?}");
    }
    for line in expected {
        assert!(closure.iter().any(|found| found.starts_with(line)), "{line} in {closure:#?}");
    }
    for ended in rig.run(&[&*format!("--count {arguments}"); 2]) {
        assert_eq!(ended.stdout, format!("{}\n", closure.len()), "{}", ended.stderr);
    }
    closure
}

#[test]
fn schema_transitivity_and_container_axioms() {
    let chain: String = (0..20).map(|n| format!(":n{n} :in :n{} ; a :A .\n", n + 1)).collect();
    let schema = ":in a owl:TransitiveProperty ; owl:inverseOf :has . :A rdfs:subClassOf :B .";
    let rig = Rig::new(&[("d.ttl", &turtle(&format!("{schema} {chain} :bag rdf:_7 :n0 .")))]);
    let member = "<http://e/bag> <http://www.w3.org/2000/01/rdf-schema#member> <http://e/n0>";
    agree(&rig, "-r rdfsplus d.ttl", &["<http://e/n20> <http://e/has> <http://e/n0>", member]);
}

#[test]
fn negation_aggregates_and_computed_values() {
    let rules = "PREFIX : <http://e/>
        :reaches[?x, ?y] :- :feeds[?x, ?y] .
        :reaches[?x, ?z] :- :reaches[?x, ?y], :feeds[?y, ?z] .
        :Source[?x] :- :feeds[?x, ?y], NOT EXISTS ?z IN :feeds[?z, ?x] .
        :load[?x, ?n], :draw[?x, ?w] :- :Source[?x],
            AGGREGATE(:reaches[?x, ?y], :watts[?y, ?v] ON ?x BIND COUNT(?y) AS ?n BIND SUM(?v) AS ?w) .
        :peak[:grid, ?p] :- AGGREGATE(:draw[?x, ?w] BIND MAX(?w) AS ?m), BIND(?m * 2 AS ?p) .
        :Idle[?x] :- :watts[?x, ?v], FILTER(?v < 6), NOT :Source[?x] .";
    let data = ":a :feeds :b, :c . :b :feeds :d . :e :feeds :d .
        :a :watts 1 . :b :watts 5 . :c :watts 7 . :d :watts 7 .";
    let rig = Rig::new(&[("r.dlog", rules), ("d.ttl", &turtle(data))]);
    let expected = ["<http://e/a> <http://e/load> \"3\"", "<http://e/grid> <http://e/peak> \"38\""];
    agree(&rig, "-r r.dlog d.ttl", &expected);
}

#[test]
fn rules_read_and_write_named_graphs() {
    let rules = "PREFIX : <http://e/>
        :h(?y, :back, ?x) :- :g(?x, :p, ?y) .
        :both[?x, ?y] :- :h(?x, :back, ?y), :p[?x, ?y] .";
    let data = turtle(":g { :a :p :b . :c :p :d } :other { :e :p :f } :b :p :a .");
    let rig = Rig::new(&[("r.dlog", rules), ("d.trig", &data)]);
    let closure = agree(&rig, "-r r.dlog d.trig", &["<http://e/d> <http://e/back> <http://e/c>"]);
    assert!(!closure.iter().any(|line| line.starts_with("<http://e/f>")));
}

#[test]
fn tables_are_read_as_on_one_machine() {
    let rules = "PREFIX : <http://e/>
        :age[?x, ?n], :known[?x, true] :- :people(?x, ?n) .
        [?x, ?p, ?y] :- :links(?x, ?p, ?y), :known[?y, true] .";
    let links = "s,p,o\nhttp://e/ann,http://e/likes,http://e/bo\nhttp://e/bo,http://e/likes,\n";
    let rig = Rig::new(&[("r.dlog", rules), ("p.csv", "id,age\nann,31\nbo,\n"), ("l.csv", links)]);
    let people = "--table :people=p.csv;1=http://e/{id}";
    let links = "--table :links=l.csv;1.datatype=iri;2.datatype=iri;3.datatype=iri";
    let closure =
        agree(&rig, &format!("-r r.dlog {people} {links}"), &["<http://e/ann> <http://e/likes>"]);
    assert_eq!(closure.len(), 4);
}

#[test]
fn literals_of_one_value_are_the_same() {
    let rules = "Prefices { e : http://e/\n xsd : http://www.w3.org/2001/XMLSchema#
        rdf : http://www.w3.org/1999/02/22-rdf-syntax-ns#\n owl : http://www.w3.org/2002/07/owl# }
        Rules {
        Id: small\n x <e:size> v\n v <rdf:type> <xsd:byte>\n ---\n x <e:is> <e:small>
        Id: one\n x <e:size> \"+1\"^^xsd:int\n ---\n x <e:one> x
        Id: alike\n x <e:size> v\n v <owl:sameAs> w\n y <e:size> w\n ---\n x <e:like> y\n }";
    let data = ":a :size 1 . :b :size 01 . :c :size 1.0 . :d :size 300 . :e :size 2.0, 2.00 .";
    let rig = Rig::new(&[("r.pie", rules), ("d.ttl", &turtle(data))]);
    let (small, alike) =
        ("<http://e/c> <http://e/is>", "<http://e/b> <http://e/like> <http://e/c>");
    agree(&rig, "-r r.pie --datatypes on --same-as on d.ttl", &[small, alike]);
    agree(
        &rig,
        "-r r.pie --datatypes on --same-as off d.ttl",
        &[small, "<http://e/a> <http://e/one>"],
    );
}

#[test]
fn checks_see_values() {
    let rules = "Prefices { e : http://e/\n xsd : http://www.w3.org/2001/XMLSchema#
        rdf : http://www.w3.org/1999/02/22-rdf-syntax-ns#\n owl : http://www.w3.org/2002/07/owl# }
        Rules {
        Id: range\n x <e:age> v\n ---\n v <rdf:type> <xsd:byte>
        Id: key\n x <e:id> v\n x <e:id> w\n ---\n v <owl:sameAs> w
        Consistency: one\n x <e:size> v\n x <e:size> w\n v <owl:differentFrom> w\n ---
        Consistency: two\n x <e:min> v\n x <e:max> w\n ---\n v <owl:differentFrom> w\n }";
    let data = ":a :age 7, 300, 'x'^^xsd:int ; :id 'p', 'q' ; :size 1, 01, 2, :big, :small .
        :big owl:differentFrom :small . :b :min 4 ; :max 4.0, 5 .";
    let rig = Rig::new(&[("r.pie", rules), ("d.ttl", &turtle(data))]);
    let arguments = "--check -r r.pie --datatypes on d.ttl";
    let counts =
        "one: 3 violations\ntwo: 1 violation\ndt-diff: 1 violation\ndt-not-type: 2 violations\n";
    rig.alone("infer", arguments).failed(1, counts);
    rig.run(&[arguments; 3]).iter().for_each(|ended| ended.failed(1, counts));
}

#[test]
fn blank_nodes_keep_their_files_scope_across_processes() {
    let rules = "PREFIX : <http://e/> :meets[?x, ?y] :- :first[?b, ?x], :last[?b, ?y] .";
    let filler: String = (0..200).map(|n| format!("<a:s{n}> <a:p> \"{n}\" <a:g> .\r\n")).collect();
    let file = |name| {
        format!(
            "\u{FEFF}_:b <http://e/first> <a:{name}> .\n{filler}_:b <http://e/last> <a:{name}> ."
        )
    };
    let rig = Rig::new(&[("r.dlog", rules), ("x.nq", &file("x")), ("y.nq", &file("y"))]);
    let wide = Vec::from_iter(file("z").encode_utf16().flat_map(u16::to_le_bytes));
    fs::write(rig.path("z.nq"), wide).unwrap();
    let closure = agree(&rig, "-r r.dlog x.nq y.nq z.nq", &["<a:x> <http://e/meets> <a:x>"]);
    assert_eq!(closure.iter().filter(|line| line.contains("meets")).count(), 3);
}

#[test]
fn each_process_reads_its_own_standard_input() {
    let rig = Rig::new(&[]);
    rig.hosts(2);
    let lines = ["<a:a> <a:p> <a:b> .", "<a:c> <a:p> <a:d> ."];
    let running = [0, 1].map(|process| {
        let mut running = rig.start(process, "-r empty -");
        running.child.stdin.take().unwrap().write_all(lines[process].as_bytes()).unwrap();
        running
    });
    assert_eq!(running.map(|it| it.wait().status), [Some(0); 2]);
    assert_eq!(rig.parts(), lines);
}

#[test]
fn a_violation_is_reported_by_all_and_nothing_is_written() {
    let rules = "Prefices { e : http://e/ } Rules {
        Id: back\n x <e:p> y\n ---\n y <e:q> x
        Consistency: named\n x <e:q> y\n ---\n x <e:name> n\n }";
    let data = [("r.pie", rules), ("d.ttl", &turtle(":a :p :b, :c . :b :name 'b' ."))];
    let rig = Rig::new(&data);
    let alone = rig.alone("infer", "--check -r r.pie d.ttl");
    for ended in rig.run(&["--check -r r.pie d.ttl"; 3]) {
        ended.failed(1, "Consistency check named failed:");
        assert_eq!(ended.stderr, alone.stderr);
    }
    assert_eq!(rig.left(), [""; 0]);
    fs::write(rig.path("more.ttl"), turtle(":c :name 'c' .")).unwrap();
    assert_eq!(rig.closure([3, 1], "--check -r r.pie d.ttl more.ttl").len(), 6);
}

#[test]
fn the_instances_of_one_class_are_spread_evenly() {
    let rules =
        "PREFIX : <http://e/> :badge[?x, ?b] :- :Staff[?x], :role[?x, ?c], :grants[?c, ?b] .";
    let people = (0..2000).map(|n| format!(":p{n} a :Staff, :A ; :role :A .\n"));
    let data =
        turtle(&format!(":A rdfs:subClassOf :B ; :grants :gate . {}", String::from_iter(people)));
    let rig = Rig::new(&[("r.dlog", rules), ("d.ttl", &data)]);
    let closure = rig.closure([4, 1], "-r r.dlog -r rdfsplus-optimized d.ttl");
    for part in 0..4 {
        let text = fs::read_to_string(rig.path(&format!("out/part-{part}.nt"))).unwrap();
        assert!(text.lines().count() < closure.len() / 3);
    }
}
