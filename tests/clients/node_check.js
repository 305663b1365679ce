// Checks npm's pg against the server on 127.0.0.1:PORT. Usage: node node_check.js PORT
"use strict";
const assert = require("node:assert/strict");
const { Pool } = require("pg");

const pool = new Pool({ host: "127.0.0.1", port: Number(process.argv[2]), user: "postgres" });
const rows = async (...query) => (await pool.query(...query)).rows;

const checks = {
  async "values come back as they went"() {
    const sent = { n: 7, at: new Date("2020-02-29T01:02:03.004Z"), data: Buffer.from([0, 255]), tags: ["a b", null], json: { a: [1] } };
    const sql = "SELECT $1::int AS n, $2::timestamptz AS at, $3::bytea AS data, $4::text[] AS tags, $5::jsonb AS json";
    assert.deepEqual(await rows(sql, Object.values(sent)), [sent]);
  },
  async "a named statement takes a path"() {
    const text = "SELECT xpath($1, doc)::text[] AS found FROM node_docs WHERE id = $2";
    for (const [path, found] of [["//b/text()", ["é"]], ["//c", []]]) {
      assert.deepEqual(await rows({ name: "find", text, values: [path, 1] }), [{ found }]);
    }
  },
  async "rows arrive in batches"() {
    assert.equal((await rows({ text: "SELECT generate_series(1, 10)", rows: 3 })).length, 10);
  },
  async "errors have their fields"() {
    await assert.rejects(rows("INSERT INTO node_docs VALUES ($1)", [1]), { code: "23505", constraint: "node_docs_pkey" });
    await assert.rejects(rows("SELECT nothing"), { code: "42703", position: "8" });
  },
  async "a pool writes at once"() {
    await Promise.all(Array.from({ length: 50 }, (_, i) => rows("INSERT INTO node_docs VALUES ($1, $2)", [i + 2, `<n>${i}</n>`])));
    assert.deepEqual(await rows("SELECT sum((xpath('/n/text()', doc))[1]::text::int) FROM node_docs"), [{ sum: "1225" }]);
  },
};

async function main() {
  let failed = 0;
  for (const [name, check] of Object.entries(checks)) {
    await pool.query("CREATE TABLE node_docs (id int PRIMARY KEY, doc xml); INSERT INTO node_docs VALUES (1, '<a><b>é</b></a>')");
    await check().catch((error) => {
      failed++;
      console.log(`FAIL node: ${name}: ${error.message}`);
    });
    await pool.query("DROP TABLE node_docs");
  }
  await pool.end();
  console.log(`${Object.keys(checks).length - failed} passed, ${failed} failed`);
  process.exitCode = failed ? 1 : 0;
}

main();
