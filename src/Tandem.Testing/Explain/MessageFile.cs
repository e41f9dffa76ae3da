using System.Text;
using System.Text.RegularExpressions;
using Tandem.Net;
using Tandem.Sip;

namespace Tandem.Testing.Explain;

/// <summary>A request as someone has saved it from a log, a capture or an editor.</summary>
internal sealed partial class MessageFile
{
    private MessageFile(byte[] bytes, Message request)
    {
        Bytes = bytes;
        Request = request;
    }

    /// <summary>As it would be on the wire: with CRLF, the empty line, and the body's true length.</summary>
    public byte[] Bytes { get; }

    public Message Request { get; }

    /// <summary>Where its top Via says that it came from; null if that is a name.</summary>
    public Endpoint? Source
    {
        get
        {
            ref readonly Via via = ref Request.TopVia;
            int port = via.Port == 0 ? via.Transport.DefaultPort() : via.Port;
            return IpAddress.TryParse(Request[via.Host], out IpAddress host) ? new Endpoint(host, (ushort)port) : null;
        }
    }

    /// <exception cref="InvalidDataException">It holds no request.</exception>
    public static MessageFile Read(byte[] content)
    {
        // Latin-1 keeps each byte as it is.
        string text = Encoding.Latin1.GetString(WithoutByteOrderMark(content));
        if (RequestLine().Match(text) is not { Success: true } start)
        {
            throw new InvalidDataException(
                text.Contains("SIP/2.0 ", StringComparison.Ordinal)
                    ? "it holds no request; a reply is played with --answer"
                    : "it has no line such as `INVITE sip:bob@example.com SIP/2.0`");
        }

        string[] parts = EmptyLine().Split(text[start.Index..], 2);
        string indent = start.Groups["indent"].Value;
        string body = parts is [_, var rest] ? Body(rest, indent, parts[0]) : "";
        string head = Length().Replace(Wire(parts[0], indent), $"${{name}}{body.Length}");
        if (!Length().IsMatch(head) && !head.Contains("SIP/2.0/UDP", StringComparison.OrdinalIgnoreCase))
        {
            head += $"Content-Length: {body.Length}\r\n";
        }

        byte[] bytes = Encoding.Latin1.GetBytes($"{head}\r\n{body}");
        var request = new Message();
        if (request.Load(bytes) is var error and not ParseError.None)
        {
            throw new InvalidDataException(error.Describe());
        }

        return Lacking(request) is { } header
            ? throw new InvalidDataException($"the request has no {header}")
            : new MessageFile(bytes, request);
    }

    private static string? Lacking(Message request) => request switch
    {
        _ when request.IndexOf(HeaderKind.From) < 0 => "From",
        _ when request.IndexOf(HeaderKind.To) < 0 => "To",
        _ when request.IndexOf(HeaderKind.CallId) < 0 => "Call-ID",
        _ => request.TryGetCSeq(out _) ? null : "CSeq of a number and a method",
    };

    private static byte[] WithoutByteOrderMark(byte[] content) => content switch
    {
        [0xEF, 0xBB, 0xBF, ..] => content[3..],
        [0xFF, 0xFE, ..] => Encoding.Convert(Encoding.Unicode, Encoding.UTF8, content[2..]),
        [0xFE, 0xFF, ..] => Encoding.Convert(Encoding.BigEndianUnicode, Encoding.UTF8, content[2..]),
        _ => content,
    };

    // A body of just the stated length was not touched by an editor, and may be binary.
    private static string Body(string rest, string indent, string head)
    {
        bool isWhole = Length().Match(head).Groups["length"].Value == $"{rest.Length}" && head.Contains('\r');
        return isWhole ? rest : string.IsNullOrWhiteSpace(rest) ? "" : Wire(rest.TrimStart('\r', '\n'), indent);
    }

    private static string Wire(string text, string indent) => string.Concat(
        LineEnd().Split(text.TrimEnd(' ', '\t', '\r', '\n'))
            .Select(line => line.StartsWith(indent, StringComparison.Ordinal) ? line[indent.Length..] : line)
            .Select(line => line.TrimEnd(' ', '\t') + "\r\n"));

    [GeneratedRegex(@"(?<=^|[\r\n])(?<indent>[ \t]*)[A-Za-z!%*_+`'~.-]+ \S+ SIP/\d\.\d[ \t]*(?=[\r\n]|$)")]
    private static partial Regex RequestLine();

    [GeneratedRegex(@"(?>\r\n?|\n)[ \t]*(?>\r\n?|\n)")]
    private static partial Regex EmptyLine();

    [GeneratedRegex(@"\r\n?|\n")]
    private static partial Regex LineEnd();

    [GeneratedRegex(@"(?<name>[\r\n](?:Content-Length|l)[ \t]*:[ \t]*)(?<length>\d*)", RegexOptions.IgnoreCase)]
    private static partial Regex Length();
}
