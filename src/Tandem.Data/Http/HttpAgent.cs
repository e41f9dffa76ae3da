using Tandem.Data.Services;

namespace Tandem.Data.Http;

/// <summary>Fetches a query within its limits, through redirects and challenges. Any loop may use it.</summary>
internal sealed class HttpAgent(OutsideServices services)
{
    public const int AtOnce = 512;
    public const int PerServer = 2048;
    public const int InAll = 8192;
    public const int MaxRedirects = 30;

    private readonly Admission _admission = new(AtOnce, PerServer, InAll);

    /// <param name="random">The loop's own.</param>
    public async Task<HttpAnswer> FetchAsync(HttpQuery query, EventLoop loop, Random random)
    {
        var deadline = new Deadline(loop, query.Limit);
        long start = loop.Network.Microseconds;
        HttpUrl? url = HttpUrl.Parse(query.Url, out HttpAnswer? failure);
        for (int redirects = 0; url is not null; redirects++)
        {
            long before = redirects == 0 ? 0 : loop.Network.Microseconds - start;
            query = query with { Login = query.Login ?? url.Login };
            HttpAnswer answer = await LogInAsync(query, url, deadline, random);
            string? location = answer.Status is >= 300 and < 400 ? answer.ValuesOf("Location").FirstOrDefault() : null;
            if (!query.FollowsRedirects || location is null or "")
            {
                HttpTimes times = answer.Times with { Redirects = before, Total = loop.Network.Microseconds - start };
                return answer with { Url = url, Times = times };
            }

            if (redirects == MaxRedirects)
            {
                return HttpAnswer.Failed(CurlCode.TooManyRedirects) with { Url = url };
            }

            HttpUrl? next = HttpUrl.Parse(url.Resolve(location), out failure);
            query = Redirect(query, answer.Status, isSameServer: next?.Server == url.Server);
            url = next;
        }

        return failure!;
    }

    private static HttpQuery Redirect(HttpQuery query, int status, bool isSameServer)
    {
        // RFC 9110 15.4.
        if ((status is 301 or 302 && query.Method == "POST") || (status == 303 && query.Method != "HEAD"))
        {
            query = query.Without(HttpHeader.ContentType) with { Method = "GET", Body = null };
        }

        return isSameServer ? query : query.Without("Authorization", "Cookie", "Host") with { Login = null };
    }

    private static HttpQuery Authorize(HttpQuery query, string? credentials) =>
        credentials is null ? query : query with { Headers = [new("Authorization", credentials), .. query.Headers] };

    private async Task<HttpAnswer> LogInAsync(HttpQuery query, HttpUrl url, Deadline deadline, Random random)
    {
        HttpLogin? login = query.Headers.Any(header => header.Is("Authorization")) ? null : query.Login;
        HttpAnswer answer = await SendAsync(Authorize(query, login?.Unasked), url, deadline);
        if (answer.Status != 401 || login is not { Unasked: null })
        {
            return answer;
        }

        string nonce = random.GetHexString(32, lowercase: true);
        return login.Answer(answer.ValuesOf("WWW-Authenticate"), query.Method, url.Target, nonce) is { } credentials
            ? await SendAsync(Authorize(query, credentials), url, deadline)
            : answer;
    }

    private async Task<HttpAnswer> SendAsync(HttpQuery query, HttpUrl url, Deadline deadline)
    {
        HttpAnswer Late() =>
            HttpAnswer.Failed(CurlCode.TimedOut, $"no answer within {query.Limit.TotalMilliseconds} ms");

        switch (await _admission.EnterAsync(url.Server, deadline))
        {
            case Admission.Outcome.Full:
                string detail = $"too many requests wait: {PerServer} for one server, or {InAll} in all";
                return HttpAnswer.Failed(CurlCode.TooManyRequests, detail);
            case Admission.Outcome.Late:
                return Late();
        }

        try
        {
            HttpAnswer? answer =
                await OutsideServices.WithinAsync(deadline, cancel => services.SendAsync(query, url, cancel));
            return answer?.CutFor(query) ?? Late();
        }
        finally
        {
            _admission.Leave(url.Server);
        }
    }
}
