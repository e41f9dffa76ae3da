using CsCheck;

namespace Tandem.Sip.Tests;

/// <summary>
/// Makes requests that are valid but oddly written: spacing, folds, compact names, bare line feeds and bytes that are
/// not UTF-8. Each character stands for one byte, as in Latin-1.
/// </summary>
internal static class OddMessages
{
    public const string Via = "SIP/2.0/UDP 127.0.0.2:5062;branch=z9hG4bK1";

    private static readonly Gen<string> Colon = Gen.OneOf(": ", ": ", ":", " : ", ":\t", ":\r\n ", ":   ");
    private static readonly Gen<string> LineEnd = Gen.OneOf("\r\n", "\r\n", "\r\n", " \r\n", "\n");
    private static readonly Gen<string> Comma = Gen.OneOf(",", ", ", " , ", ",\r\n\t");

    private static readonly Gen<string> Address = Gen.OneOf(
        "<sip:alice@example.test>",
        "sip:alice@example.test",
        "<sip:example.test;lr>",
        "Al ice <sip:alice@example.test>",
        "\"Doe, \\\"J\u00e9\u00ff\\\"; <x>\"  <sip:alice:pw@example.test;user=phone>");

    private static readonly Gen<string> Parameters = Gen.OneOf("", "", ";p=1", " ; p = \"x,y\" ;q", ";q;p=2");

    private static readonly Gen<string> Addresses = ListOf(Gen.Select(Address, Parameters, string.Concat));

    private static readonly Gen<string> Optional = Gen.OneOf<string>(
        Header(ListOf(Gen.OneOf("timer", "path", "100rel")), "Supported", "k", "SUPPORTED"),
        Header(Addresses, "Contact", "m"),
        Header(Addresses, "X-Hop", "x-hop"),
        Header(ListOf(Gen.OneOf("<sip:127.0.0.1;lr>", "<sip:127.0.0.3:5070;lr>")), "Route"),
        Header(Gen.OneOf("lunch", "late\r\n  lunch", "\u00c3\u0028\u00ff\u0080", ""), "Subject", "s"),
        Header(Gen.OneOf("Digest p=1", "Digest q=\"x, y\" , p=2,nc=1", "Digest"), "Authorization"),
        Header(Gen.OneOf("70", "10"), "Max-Forwards"));

    private static readonly Gen<string> Body =
        Gen.OneOf("", "", "v=0\r\ns=lunch\r\n", "one\nlunch", "\r\n\r\nContent-Length: 1\r\n\u0000\u00fe\u00ff");

    /// <summary>The Via comes first, and a Content-Length, if there is one, is true.</summary>
    public static Gen<string> Requests { get; } = Body.SelectMany(body =>
    {
        Gen<string[]> required = Gen.Select(
            Header(Gen.Select(Address, Parameters, (address, rest) => $"{address};tag=a1{rest}"), "From", "f"),
            Header(Gen.Select(Address, Parameters, string.Concat), "To", "t"),
            Header(Gen.Const("c1"), "Call-ID", "i"),
            Header(Gen.OneOf("1 MESSAGE", "1  MESSAGE"), "CSeq", "cseq"),
            Gen.Frequency((5, Header(Gen.Const($"{body.Length}"), "Content-Length", "l")), (1, Gen.Const(""))),
            body == "" ? Gen.Const("") : Header(Gen.Const("text/plain"), "Content-Type", "c"),
            (from, to, id, sequence, length, type) => new[] { from, to, id, sequence, length, type });
        Gen<string[]> headers = Gen.Select(required, Optional.Array[0, 8])
            .SelectMany(both => Gen.Shuffle(both.Item1.Concat(both.Item2).ToArray()));
        return Gen.Select(
            Header(Gen.Const(Via), "Via", "v"),
            headers,
            (via, lines) => $"MESSAGE sip:bob@127.0.0.3:5070 SIP/2.0\r\n{via}{string.Concat(lines)}\r\n{body}");
    });

    private static Gen<string> ListOf(Gen<string> item) =>
        Gen.Select(Comma, item.Array[1, 3], (comma, items) => string.Join(comma, items));

    private static Gen<string> Header(Gen<string> value, params string[] names) =>
        Gen.Select(Gen.OneOf(names), Colon, value, LineEnd, (name, colon, text, end) => name + colon + text + end);
}
