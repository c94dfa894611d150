import assert from "node:assert/strict";
import { test } from "node:test";
import { content, page } from "../src/page";

test("panel: text from a model stays text", () => {
  const text = '<img src="x">';
  const markup = content({ title: text, id: 0, steps: [text], links: [null] }, text);
  assert.ok(!markup.includes("<img"));
  assert.equal(markup.split("&#60;img src=&#34;x&#34;&#62;").length, 4);
});

test("panel: only its own style and script are allowed", () => {
  const markup = page({ source: "https://source", style: "a.css", script: "a.js", nonce: "n" });
  assert.match(markup, /content="default-src 'none'; style-src https:\/\/source; script-src 'nonce-n';/);
});
