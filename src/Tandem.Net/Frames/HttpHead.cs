using Tandem.Sip;

namespace Tandem.Net;

/// <summary>What the head of an HTTP request says about its body. SIP ports take those for WebSocket's sake.</summary>
/// <param name="BodyStart">The offset past the empty line.</param>
internal readonly record struct HttpHead(bool IsChunked, bool AwaitsContinue, int BodyStart)
{
    public static bool IsRequest(ReadOnlySpan<byte> message)
    {
        ReadOnlySpan<byte> line = message[..AsciiText.SkipTo(message, 0, (byte)'\n')].TrimEnd((byte)'\r');
        return (line.EndsWith(" HTTP/1.1"u8) || line.EndsWith(" HTTP/1.0"u8)) && !StartLine.IsStatusLine(line);
    }

    public static HttpHead Read(ReadOnlySpan<byte> request)
    {
        bool isChunked = false;
        bool awaitsContinue = false;
        var scanner = HeaderScanner.AfterFirstLine(request);
        while (scanner.TryRead(out Header header))
        {
            isChunked |= Says(request, header, "Transfer-Encoding"u8, "chunked"u8);
            awaitsContinue |= Says(request, header, "Expect"u8, "100-continue"u8);
        }

        return new HttpHead(isChunked, awaitsContinue, scanner.BodyStart);
    }

    private static bool Says(
        ReadOnlySpan<byte> request, in Header header, ReadOnlySpan<byte> name, ReadOnlySpan<byte> value) =>
        AsciiText.EqualsIgnoreCase(header.Name.Of(request), name)
        && AsciiText.EqualsIgnoreCase(header.Value.Of(request), value);
}
