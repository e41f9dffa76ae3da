// The page's address: #/VIEW, #/VIEW?QUERY, or #/calls/CALL-ID?step=N.

function decode(text) {
    try {
        return decodeURIComponent(text);
    } catch {
        return text;
    }
}

/** A Call-ID that was pasted in may hold a slash, a question mark or a percent sign. */
export function readAddress() {
    const call = /^#\/calls\/(.+?)(?:\?(step=\d+))?$/.exec(location.hash);
    if (call) {
        return { view: "calls", callId: decode(call[1]), query: new URLSearchParams(call[2]) };
    }
    const [, view, query] = /^#?\/?([^?]*?)\/?(?:\?(.*))?$/.exec(location.hash);
    return { view, query: new URLSearchParams(query) };
}

export const addressOfCall = (callId) => `#/calls/${encodeURIComponent(callId)}`;

/** Records a view's settings without a step in the history. Those that are empty or 0 are left out. */
export function remember(base, settings) {
    const query = `${new URLSearchParams(Object.entries(settings).filter(([, value]) => value))}`;
    history.replaceState(null, "", query ? `${base}?${query}` : base);
}
