import { Ajv2020 } from "ajv/dist/2020.js";
import { newClient } from "./account.ts";

const asText = (value) => (typeof value === "string" ? value : JSON.stringify(value ?? null)).toWellFormed();

/**
 * An instance as its own description has it. Each operation has `schema`, of `{path, query, header, body}`, and
 * `send(input, token)`, which adds to `faults` whatever in the reply the description does not allow.
 */
export async function describedApi(issuer) {
  const document = await issuer.json("/.well-known/openapi.json");
  const ajv = new Ajv2020({ strict: false, validateFormats: false });
  const faults = new Map();

  function faultIn({ responses }, { status, headers, text }) {
    if (!responses[status]) return "is not described";
    const type = headers.get("Content-Type")?.split(";")[0];
    const content = responses[status].content?.[type];
    if (!content) return `is ${type}`;
    if ([429, 503].includes(status) && !headers.has("Retry-After")) return "has no Retry-After";
    if (!headers.has("X-Request-Id")) return "has no X-Request-Id";
    if (type !== "application/json") return null;
    const { $ref } = content.schema;
    const validate = ajv.compile($ref ? document.components.schemas[$ref.split("/").at(-1)] : content.schema);
    return validate(JSON.parse(text)) ? null : ajv.errorsText(validate.errors);
  }

  const operations = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).map(([method, described]) => {
      const name = `${method.toUpperCase()} ${path}`;
      const operation = { ...described, name, schema: inputSchemaOf(described), statuses: new Set() };
      operation.schemes = described.security.flatMap(Object.keys);
      operation.send = async (input, token) => {
        const response = await issuer.fetch(addressOf(path, input), initOf(method, input, token));
        const reply = { status: response.status, headers: response.headers, text: await response.text() };
        operation.statuses.add(reply.status);
        const fault = faultIn(described, reply);
        const example = `${JSON.stringify(input).slice(0, 300)} → ${reply.text.slice(0, 200)}`;
        if (fault) faults.set(`${name}: ${reply.status} ${fault}`, example);
        return reply;
      };
      return operation;
    }),
  );
  return { document, operations, faults, named: (name) => operations.find((operation) => operation.name === name) };
}

function inputSchemaOf({ parameters, requestBody }) {
  const objectOf = (place) => {
    const here = parameters.filter((parameter) => parameter.in === place);
    return {
      type: "object",
      properties: Object.fromEntries(here.map(({ name, schema }) => [name, schema])),
      required: here.filter(({ required }) => required).map(({ name }) => name),
    };
  };
  const properties = { path: objectOf("path"), query: objectOf("query"), header: objectOf("header") };
  if (requestBody) properties.body = requestBody.content["application/json"].schema;
  return { type: "object", properties, required: Object.keys(properties) };
}

function addressOf(template, { path = {}, query = {} }) {
  // An empty segment or a dot would name another route. A percent sign goes as it is, to break the encoding.
  const segment = (value) => encodeURIComponent(asText(value).replace(/^\.{0,2}$/, "-")).replaceAll("%25", "%");
  const filled = template.replace(/\{(\w+)\}/g, (_, name) =>
    name === "tile" ? segment(path.tile).replace(/(?<=\w)%2F/g, "/") : segment(path[name]),
  );
  const pairs = Object.entries(query).filter(([, value]) => value !== undefined);
  return `${filled}?${new URLSearchParams(pairs.map(([name, value]) => [name, asText(value)]))}`;
}

function initOf(method, { header = {}, body, rawBody }, token) {
  const own = Object.entries(header).map(([name, value]) => [name, asText(value).replace(/[^ -~]/g, "é")]);
  return {
    method: method.toUpperCase(),
    headers: { ...newClient(), ...Object.fromEntries(own), ...(token && { Authorization: `Bearer ${token}` }) },
    body: rawBody ?? JSON.stringify(body),
  };
}
