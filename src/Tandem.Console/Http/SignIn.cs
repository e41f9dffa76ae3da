using System.Security.Cryptography;
using System.Text;
using Tandem.Proxy.Rpc;

namespace Tandem.WebConsole.Http;

/// <summary>How a browser gets past the token.</summary>
/// <remarks>
/// A browser cannot add a header when it loads the page's files, so the token buys it a cookie for those. The cookie
/// opens nothing else, because it also goes to every other port of the host.
/// </remarks>
internal sealed class SignIn
{
    private const string CookieName = "tandem_page";

    private static readonly (string, string) Challenge = ("WWW-Authenticate", "Bearer");

    private readonly string _key = RandomNumberGenerator.GetHexString(32);

    /// <summary>For a client without the token: a form if it is a browser, else a line of text.</summary>
    public static Answer Refusal(HttpRequest request)
    {
        if (!request.Headers.Accept.ToString().Contains("text/html", StringComparison.Ordinal)
            || request.Path.Value is not ("/" or "/sign-in"))
        {
            Answer line = Answer.Text(StatusCodes.Status401Unauthorized, "send `Authorization: Bearer TOKEN`");
            return line with { Headers = [Challenge] };
        }

        Answer form = PageFiles.Find("sign-in.html")!;
        string html = Encoding.UTF8.GetString(form.Body.Span);
        string policy = Answer.PolicyFor(script: HashOf(html, "script"), style: HashOf(html, "style"));
        return form with
        {
            Status = StatusCodes.Status401Unauthorized,
            Headers = [Challenge, ("Content-Security-Policy", policy)],
        };
    }

    /// <summary><c>POST /session</c>, for a client that has shown the token.</summary>
    public Answer Admit() => Answer.Text(StatusCodes.Status200OK, "ok") with
    {
        Headers = [("Set-Cookie", $"{CookieName}={_key}; HttpOnly; SameSite=Lax")],
    };

    public bool MayLoadPage(HttpRequest request) => RpcProtocol.IsToken(_key, request.Cookies[CookieName]);

    // A browser hashes the element's text with its line ends as LF.
    private static string HashOf(string html, string element)
    {
        int start = html.IndexOf('>', html.IndexOf($"<{element}", StringComparison.Ordinal)) + 1;
        string text = html[start..html.IndexOf($"</{element}>", StringComparison.Ordinal)].ReplaceLineEndings("\n");
        return $"'sha256-{Convert.ToBase64String(SHA256.HashData(Encoding.UTF8.GetBytes(text)))}'";
    }
}
