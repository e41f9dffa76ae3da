using System.Net;
using System.Security.Authentication;

namespace Tandem.Data.Http;

/// <summary>Sends requests with the base library, and tells its failures in curl's terms.</summary>
internal sealed class SystemHttp : IDisposable
{
    /// <summary>Beyond it the oldest is forgotten, and its connections close as they fall idle.</summary>
    public const int MaxTransports = 256;

    private static readonly UriCreationOptions AsWritten = new() { DangerousDisablePathAndQueryCanonicalization = true };

    private readonly OrderedDictionary<(HttpTransport, bool IsSecure), HttpDialer> _dialers = [];
    private readonly Lock _lock = new();

    public async Task<HttpAnswer> SendAsync(HttpQuery query, HttpUrl url, CancellationToken cancel)
    {
        try
        {
            using HttpRequestMessage request = Compose(query, url);
            var attempt = new Attempt(request, cancel);
            HttpMessageInvoker invoker =
                DialerOf(query.Transport, request.RequestUri!.Scheme == Uri.UriSchemeHttps).Invoker;
            using HttpResponseMessage response = await invoker.SendAsync(request, cancel);
            attempt.Times.FirstByte = attempt.Elapsed;
            return new HttpAnswer
            {
                Version = response.Version.Major == 1 ? $"{response.Version}" : $"{response.Version.Major}",
                Status = (int)response.StatusCode,
                Reason = response.ReasonPhrase ?? "",
                Headers =
                [
                    .. response.Headers.NonValidated.Concat(response.Content.Headers.NonValidated)
                        .SelectMany(header => header.Value.Select(value => new HttpHeader(header.Key, value))),
                ],
                Body = await ReadAsync(response.Content, query.WantedBytes, cancel),
                Times = attempt.Times with { },
            };
        }
        catch (OperationCanceledException)
        {
            return HttpAnswer.Failed(CurlCode.TimedOut);
        }
        catch (UriFormatException)
        {
            return HttpAnswer.Failed(CurlCode.MalformedUrl);
        }
        catch (Exception error) when (error is HttpRequestException or IOException or ObjectDisposedException)
        {
            return Explain(error);
        }
    }

    public void Dispose()
    {
        lock (_lock)
        {
            foreach (HttpDialer dialer in _dialers.Values)
            {
                dialer.Dispose();
            }
        }
    }

    private static HttpRequestMessage Compose(HttpQuery query, HttpUrl url)
    {
        var request = new HttpRequestMessage(new HttpMethod(query.Method), new Uri($"{url}", AsWritten))
        {
            Version = query.IsHttp2 ? HttpVersion.Version20 : HttpVersion.Version11,
            VersionPolicy = HttpVersionPolicy.RequestVersionExact,
            Content = query.Body is null ? null : new ByteArrayContent(query.Body),
        };
        foreach ((string name, string? value) in query.Headers)
        {
            if (!request.Headers.TryAddWithoutValidation(name, value))
            {
                (request.Content ??= new ByteArrayContent([])).Headers.TryAddWithoutValidation(name, value);
            }
        }

        return request;
    }

    /// <summary>Reads what is wanted, or else enough to tell that the body is too long.</summary>
    private static async Task<byte[]> ReadAsync(HttpContent content, int wanted, CancellationToken cancel)
    {
        int most = wanted is > 0 and <= HttpAnswer.MaxBody ? wanted : HttpAnswer.MaxBody + 1;
        using Stream stream = await content.ReadAsStreamAsync(cancel);
        byte[] body = new byte[Math.Min(most, 1024)];
        int length = 0;
        while (length < most && await stream.ReadAsync(body.AsMemory(length), cancel) is > 0 and int count)
        {
            length += count;
            if (length == body.Length)
            {
                Array.Resize(ref body, Math.Min(most, length * 4));
            }
        }

        return body[..length];
    }

    private static HttpAnswer Explain(Exception error)
    {
        for (Exception? cause = error; cause is not null; cause = cause.InnerException)
        {
            if (cause is CurlException known)
            {
                return HttpAnswer.Failed(known.Code, known.Message);
            }
        }

        HttpRequestError? kind =
            (error as HttpRequestException)?.HttpRequestError ?? (error as HttpIOException)?.HttpRequestError;
        CurlCode code = kind switch
        {
            HttpRequestError.SecureConnectionError => CurlCode.TlsHandshake,
            HttpRequestError.HttpProtocolError or HttpRequestError.VersionNegotiationError => CurlCode.Http2,
            HttpRequestError.ConfigurationLimitExceeded => CurlCode.TooLarge,
            HttpRequestError.InvalidResponse => CurlCode.WeirdReply,
            HttpRequestError.ResponseEnded => error is HttpIOException ? CurlCode.PartialBody : CurlCode.EmptyReply,
            HttpRequestError.ConnectionError or HttpRequestError.ProxyTunnelError => CurlCode.CannotConnect,
            _ => error.InnerException is AuthenticationException ? CurlCode.TlsHandshake : CurlCode.ReceiveFailed,
        };

        // The library's other messages may quote a response, or a proxy's password.
        return HttpAnswer.Failed(code, code == CurlCode.TlsHandshake ? error.GetBaseException().Message : null);
    }

    private HttpDialer DialerOf(HttpTransport transport, bool isSecure)
    {
        // A certificate that is renewed is used from then on, as with curl.
        long stamp = isSecure ? HttpDialer.StampOf(transport.Tls) : 0;
        lock (_lock)
        {
            if (_dialers.TryGetValue((transport, isSecure), out HttpDialer? known) && known.Stamp == stamp)
            {
                return known;
            }

            var dialer = new HttpDialer(transport, isSecure, stamp);
            _dialers[(transport, isSecure)] = dialer;
            if (_dialers.Count > MaxTransports)
            {
                _dialers.RemoveAt(0);
            }

            return dialer;
        }
    }
}
