using System.Text;
using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Data.Services;
using Tandem.Data.Shell;
using Tandem.Net;
using Tandem.Patterns;

namespace Tandem.Testing;

/// <summary>
/// HTTP servers, Redis and the shell for a server in memory, which give stated answers on virtual time. Without one, an
/// HTTP server cannot be reached, Redis replies nil, and a command succeeds with no output.
/// </summary>
internal sealed class StatedServices(MemoryNetwork network) : OutsideServices
{
    private readonly List<Statement> _statements = [];

    /// <summary>
    /// Raised with each <see cref="HttpQuery"/>, <see cref="RedisCommand"/> and <see cref="ShellCommand"/>.
    /// </summary>
    public event Action<object>? Asked;

    /// <summary>How many requests had no stated answer.</summary>
    public long Unstated { get; private set; }

    /// <summary>The connections to Redis that are open.</summary>
    public int Links { get; private set; }

    /// <summary>Which servers refuse connections.</summary>
    public Predicate<RedisAddress>? IsDown { get; set; }

    /// <summary>
    /// The first statement that matches counts. Those of one pattern are used in turn, and the last stays.
    /// </summary>
    /// <param name="pattern">A shell pattern for a method and URL with or without the body, or for a command.</param>
    /// <param name="answer">An HttpAnswer, a RedisReply or a ShellResult, which tells the service too.</param>
    /// <param name="delay">With <see cref="TimeSpan.MaxValue"/> it never comes.</param>
    public void State(string pattern, object answer, TimeSpan delay = default) =>
        _statements.Add(new Statement(pattern, answer, delay));

    public override Task<HttpAnswer> SendAsync(HttpQuery query, HttpUrl url, CancellationToken cancel)
    {
        Asked?.Invoke(query with { Url = $"{url}" });
        string line = $"{query.Method} {url}";
        var unstated = HttpAnswer.Failed(CurlCode.CannotConnect, "a server in memory has no answer for this request");
        return AnswerAsync(unstated, line, $"{line} {Encoding.UTF8.GetString(query.Body ?? [])}");
    }

    public override Task<RedisLink> ConnectAsync(RedisAddress address) => IsDown?.Invoke(address) == true
        ? Task.FromException<RedisLink>(new RedisException($"cannot connect to {address}"))
        : Task.FromResult<RedisLink>(new Link(this, address));

    public override Task<ShellResult> RunAsync(ShellCommand command, CancellationToken cancel)
    {
        Asked?.Invoke(command);
        return AnswerAsync(new ShellResult(0, []), command.Line);
    }

    private async Task<T> AnswerAsync<T>(T unstated, params string[] spellings)
    {
        int index = _statements.FindIndex(each => each.Answer is T && spellings.Any(each.Matches));
        Statement? found = index < 0 ? null : _statements[index];
        if (found is null)
        {
            Unstated++;
        }
        else if (_statements.Skip(index + 1).Any(next => next.Answer is T && next.Pattern == found.Pattern))
        {
            _statements.RemoveAt(index);
        }

        // A run parks, as it does for a real service.
        await Task.Yield();
        if (found?.Delay > TimeSpan.Zero)
        {
            EventLoop loop = network.Loops.First(loop => loop.IsCurrent);
            await (found.Delay == TimeSpan.MaxValue ? new TaskCompletionSource().Task : loop.Delay(found.Delay));
        }

        return found is null ? unstated : (T)found.Answer;
    }

    private sealed record Statement(string Pattern, object Answer, TimeSpan Delay)
    {
        public bool Matches(string text) =>
            text == Pattern || Glob.IsMatch(Encoding.UTF8.GetBytes(Pattern), Encoding.UTF8.GetBytes(text));
    }

    private sealed class Link : RedisLink
    {
        private readonly StatedServices _services;
        private readonly RedisAddress _address;

        public Link(StatedServices services, RedisAddress address)
        {
            (_services, _address, Database) = (services, address, address.Database);
            services.Links++;
        }

        public override bool IsStale => _services.IsDown?.Invoke(_address) == true;

        public override async Task<RedisReply[]> ExchangeAsync(
            IReadOnlyList<RedisCommand> commands, CancellationToken cancel)
        {
            List<RedisReply> replies = [];
            foreach (RedisCommand command in commands)
            {
                _services.Asked?.Invoke(command);
                replies.Add(await _services.AnswerAsync(RedisReply.Nil, $"{command}"));
            }

            return [.. replies];
        }

        public override void Dispose() => _services.Links--;
    }
}
