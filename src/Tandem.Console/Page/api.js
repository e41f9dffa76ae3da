// Asks the server. The token stays in this tab's storage, which no other origin can read.

const PATIENCE_MS = 15000;

/** The server could not be reached, as opposed to its answering with an error. */
export class Offline extends Error {}

export class RpcError extends Error {
    constructor({ code, message }) {
        super(message);
        this.code = code;
    }

    get isUnknownCommand() {
        return this.message === "Method Not Found";
    }
}

export const isSignedIn = () => sessionStorage.getItem("token") !== null;

export function signOut() {
    sessionStorage.removeItem("token");
    location.replace(`sign-in${location.hash}`);
}

async function ask(path, options = {}) {
    const headers = { ...options.headers };
    if (isSignedIn()) {
        headers.Authorization = `Bearer ${sessionStorage.getItem("token")}`;
    }
    let answer, body;
    try {
        answer = await fetch(path, { ...options, headers, signal: AbortSignal.timeout(PATIENCE_MS) });
        body = await answer.text();
    } catch {
        throw new Offline("The server does not answer.");
    }
    if (answer.status === 401) {
        signOut();
    }
    if (!answer.ok) {
        throw new Error(body);
    }
    return JSON.parse(body);
}

export const get = (name, query = {}) => ask(`api/${name}?${new URLSearchParams(query)}`);

export async function rpc(method, ...params) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const { result, error } = await ask("rpc", {
        method: "POST",
        headers: { "Content-Type": "application/json" },
        body,
    });
    if (error) {
        throw new RpcError(error);
    }
    return result;
}
