//! Metrics and statistics.

use crate::harness::{CREW, R, start};

#[test]
fn metrics_count_what_happened() {
    let server = start();
    server.insert(CREW).is(204);
    server.insert(":ann a :Nothing").is(409);
    server.call("GET /nowhere/in/particular").is(404);
    server.begin();
    let metrics = server.call("GET /metrics").sorted_lines();
    for line in [
        r#"pie_statements{repository="default",origin="explicit"} 2"#,
        r#"pie_statements{repository="default",origin="inferred"} 1"#,
        r#"pie_rule_inferences_total{repository="default",rule="subclass"} 1"#,
        r#"pie_commits_total{repository="default"} 1"#,
        r#"pie_refusals_total{repository="default"} 1"#,
        r#"pie_http_requests_total{method="POST",route="/repositories/{id}/statements",status="409"} 1"#,
        r#"pie_http_requests_total{method="GET",route="unknown",status="404"} 1"#,
        "pie_open_transactions 1",
    ] {
        assert!(metrics.iter().any(|it| it == line), "no {line} in {metrics:#?}");
    }
    let time = r#"pie_reasoning_seconds_total{repository="default"} "#;
    let seconds = metrics.iter().find_map(|line| line.strip_prefix(time)).unwrap();
    assert!(seconds.parse::<f64>().unwrap() > 0.0);
    assert_eq!(server.call(&format!("GET {R}/stats")).json()["explicit"], 2);
}
