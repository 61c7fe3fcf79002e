// Bundles the page into one HTML text, and writes that as C++ source.
// usage: node bundle.mjs FOLDER, where FOLDER holds node_modules and receives page_text.cc

import { createHash } from "node:crypto";
import { readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";

const folder = resolve(process.argv[2]);
const modules = join(folder, "node_modules");
const esbuild = createRequire(join(folder, "package.json"))("esbuild");

function bundle(entry, options = {}) {
  const { outputFiles } = esbuild.buildSync({
    entryPoints: [fileURLToPath(new URL(`page/${entry}`, import.meta.url))],
    absWorkingDir: folder,
    bundle: true,
    minify: true,
    write: false,
    target: ["chrome111", "firefox119", "safari16.4"],
    ...options,
  });
  return outputFiles[0].text;
}

// An alias is resolved in the working folder, so a stale node_modules beside the source is unused.
const script = bundle("main.ts", { alias: { echarts: "./node_modules/echarts" } });
const notice = readFileSync(join(modules, "echarts/NOTICE"), "utf8").trim();

// The page may run its own script and call its own server, and nothing else.
const policy = [
  "default-src 'none'",
  `script-src 'sha256-${createHash("sha256").update(script).digest("base64")}'`,
  "style-src 'unsafe-inline'",
  "connect-src 'self'",
  "img-src data:",
  "base-uri 'none'",
  "form-action 'none'",
];

const icon =
  "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 20 20' fill='%230072b2'>" +
  "<circle cx='4' cy='4' r='3'/><circle cx='7' cy='13' r='3'/><circle cx='16' cy='16' r='3'/></svg>";

const beforeData = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
<title>Paretod</title>
<link rel="icon" href="data:image/svg+xml,${encodeURIComponent(decodeURIComponent(icon))}">
<style>${bundle("style.css")}</style>
<body>
<noscript>This page needs JavaScript.</noscript>
<script type="application/json" id="data">`;

const afterData = `</script>
<!-- Includes, under the Apache License 2.0:
${notice} -->
<script>${script}</script>
</body>
</html>
`;

const constant = (name, text) => `extern const char ${name}[] = R"paretod(${text})paretod";\n`;
const constants = constant("kBeforeData", beforeData) + constant("kAfterData", afterData);
writeFileSync(join(folder, "page_text.cc"), `namespace paretod::dashboard {\n${constants}}\n`);
