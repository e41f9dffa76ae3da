using System.Net;
using System.Net.Http.Headers;
using Tandem.Proxy.Tracing;

namespace Tandem.Cli.Control;

/// <summary>Posts to the management port's <c>/rpc</c>, or to the path that the URL has.</summary>
internal sealed class HttpLink : ControlLink
{
    private readonly Uri _endpoint;
    private readonly string? _token;
    private readonly HttpClient _client;

    /// <exception cref="CommandException">It is no URL.</exception>
    public HttpLink(string address, string? token)
    {
        if (!Uri.TryCreate(address, UriKind.Absolute, out Uri? url))
        {
            throw new CommandException($"`{address}` is not a URL", "it looks like http://127.0.0.1:8080");
        }

        _endpoint = url.AbsolutePath == "/" ? new Uri(url, "/rpc") : url;
        _token = token;

        // The token goes to the host that was named, and to no other.
        _client = new HttpClient(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false })
        {
            Timeout = Timeout.InfiniteTimeSpan,
            MaxResponseContentBufferSize = MaxAnswer,
        };
        if (token is not null)
        {
            _client.DefaultRequestHeaders.TryAddWithoutValidation("Authorization", $"Bearer {token}");
        }
    }

    public override async Task<ReadOnlyMemory<byte>> AskAsync(byte[] request, CancellationToken limit)
    {
        using var content = new ByteArrayContent(request);
        content.Headers.ContentType = new MediaTypeHeaderValue("application/json");
        try
        {
            using HttpResponseMessage response = await _client.PostAsync(_endpoint, content, limit);
            byte[] body = await response.Content.ReadAsByteArrayAsync(limit);
            return response switch
            {
                { StatusCode: HttpStatusCode.Unauthorized } => throw Unauthorized($"{_endpoint}", _token),
                { IsSuccessStatusCode: true } => body,
                _ when body.AsSpan().IndexOf("\"jsonrpc\""u8) >= 0 => body,
                _ => throw new CommandException(
                    $"{_endpoint} answers {(int)response.StatusCode} {Printable.Line(response.ReasonPhrase ?? "")}"),
            };
        }
        catch (HttpRequestException error)
        {
            throw new ServerGoneException($"cannot reach {_endpoint}: {error.GetBaseException().Message}");
        }
    }

    public override void Dispose() => _client.Dispose();
}
