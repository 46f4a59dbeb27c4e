export * from "../../shared/text/input-schemas.ts";
