using System.Text;

namespace Tandem.Data.Http;

/// <summary>A response, or why there is none.</summary>
internal sealed record HttpAnswer
{
    /// <summary>With its head, such a body is still one string of a script.</summary>
    public const int MaxBody = 1_000_000;

    public const int MaxHeadKilobytes = 32;

    public CurlCode Error { get; init; }

    /// <summary>Says more than the code, and holds no secret.</summary>
    public string Detail { get; init; } = "";

    public string Version { get; init; } = "1.1";

    public int Status { get; init; }

    public string Reason { get; init; } = "";

    public IReadOnlyList<HttpHeader> Headers { get; init; } = [];

    public byte[] Body { get; init; } = [];

    /// <summary>The last that was asked for; null if the first was malformed.</summary>
    public HttpUrl? Url { get; init; }

    public HttpTimes Times { get; init; } = new();

    public bool IsFailure => Error != CurlCode.Ok;

    /// <summary>The status line and the headers, each with its line end.</summary>
    public string Head =>
        $"HTTP/{Version} {Status} {Reason}\r\n{string.Concat(Headers.Select(header => $"{header}\r\n"))}";

    public static HttpAnswer Failed(CurlCode error, string? detail = null) =>
        new() { Error = error, Detail = detail ?? CurlCodes.Describe((int)error) };

    /// <summary>A part of the head, as a script's text.</summary>
    public static Text TextOf(string part) => new(Encoding.Latin1.GetBytes(part), Origin.Service);

    public IEnumerable<string> ValuesOf(string name) =>
        Headers.Where(header => header.Is(name)).Select(header => header.Value ?? "");

    /// <summary>With as much of its body as a query wants, or a failure if that is too much.</summary>
    public HttpAnswer CutFor(HttpQuery query) =>
        (query.WantedBytes > 0 ? Math.Min(query.WantedBytes, Body.Length) : Body.Length) switch
        {
            > MaxBody => Failed(CurlCode.TooLarge, $"the response's body is longer than {MaxBody} bytes"),
            var length when length < Body.Length => this with { Body = Body[..length] },
            _ => this,
        };
}

/// <summary>The microseconds until each stage of a request had ended; 0 for one that was not needed.</summary>
internal sealed record HttpTimes
{
    public long Lookup { get; set; }

    public long Connect { get; set; }

    public long Handshake { get; set; }

    public long FirstByte { get; set; }

    public long Redirects { get; init; }

    public long Total { get; init; }
}
