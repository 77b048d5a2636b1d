// Names the API's methods for each kind of object.

/** @import { Kind, Schema, Settings } from "./schema.js" */

/** @type {Record<Kind, "Link" | "Trunk" | "Line" | "Route">} */
export const nouns = { link: "Link", trunk: "Trunk", line: "Line", route: "Route" };

/**
 * Returns an object's name. A route's is its prefix, or PREFIX@TRUNK.
 * @param {Schema} schema
 * @param {Settings} settings
 */
export const nameOf = ({ identity }, settings) => identity.map((key) => settings[key] ?? "").join("@").replace(/@$/, "");

/**
 * Returns the request that gets or deletes an object.
 * @param {Schema} schema
 * @param {string} name
 */
export const byName = ({ identity }, name) => ({ [identity[0]]: name });

/** @param {string} name */
export const shown = (name) => name || '""';
