using System.Text;

namespace Tandem.WebConsole.Http;

/// <summary>A whole response.</summary>
internal sealed record Answer(int Status, string ContentType, ReadOnlyMemory<byte> Body)
{
    public const string JsonType = "application/json";

    private static readonly string Policy = PolicyFor(script: "'self'", style: "'self'");

    /// <summary>Added to those of every answer, or in their place.</summary>
    public (string Name, string Value)[] Headers { get; init; } = [];

    public static Answer Text(int status, string line) =>
        new(status, "text/plain; charset=utf-8", Encoding.UTF8.GetBytes(line + "\n"));

    public static Answer Json(ReadOnlyMemory<byte> body) => new(StatusCodes.Status200OK, JsonType, body);

    /// <summary>Nothing is loaded from another origin, no text becomes markup, and no page may frame this one.</summary>
    public static string PolicyFor(string script, string style) =>
        $"default-src 'none'; script-src {script}; style-src {style}; img-src 'self'; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        + "require-trusted-types-for 'script'; trusted-types 'none'";

    public async Task WriteAsync(HttpResponse response)
    {
        response.StatusCode = Status;
        response.ContentType = ContentType;
        response.ContentLength = Body.Length;
        IHeaderDictionary headers = response.Headers;
        headers.CacheControl = "no-store";
        headers.ContentSecurityPolicy = Policy;
        headers.XContentTypeOptions = "nosniff";
        headers.XFrameOptions = "DENY";
        headers["Cross-Origin-Opener-Policy"] = "same-origin";
        headers["Cross-Origin-Resource-Policy"] = "same-origin";
        headers["Referrer-Policy"] = "same-origin";
        foreach ((string name, string value) in Headers)
        {
            headers[name] = value;
        }

        await response.Body.WriteAsync(Body);
    }
}
