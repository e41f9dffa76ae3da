using System.Globalization;
using System.Text.Json;
using System.Text.RegularExpressions;
using Tandem.Data.Http;
using Tandem.Data.Redis;
using Tandem.Data.Shell;

namespace Tandem.Testing.Flows;

/// <summary>
/// Reads the <c>service</c> blocks, in which a flow states what HTTP servers, Redis and commands answer.
/// </summary>
internal static partial class FlowServices
{
    /// <exception cref="FlowException">A block is malformed.</exception>
    public static void SetUp(Flow flow, FlowFolder folder, StatedServices services)
    {
        foreach (Block block in flow.All("service"))
        {
            string text = folder.Expand(block.Text);
            TimeSpan delay = TimeSpan.Zero;
            if (Timing().Match(text) is { Success: true } timing)
            {
                text = text[timing.Length..];
                delay = timing.Groups["seconds"] is { Success: true } seconds
                    ? TimeSpan.FromSeconds(double.Parse(seconds.Value, CultureInfo.InvariantCulture))
                    : TimeSpan.MaxValue;
            }

            bool isNever = delay == TimeSpan.MaxValue;
            object answer = block.Arguments[0] switch
            {
                "http" => isNever ? new HttpAnswer() : Response(block, text),
                "redis" => isNever ? RedisReply.Nil : Reply(block, Wire.Decode(text).Trim()),
                _ => Result(text),
            };
            services.State(Wire.Decode(folder.Expand(string.Join(' ', block.Arguments[1..]))), answer, delay);
        }
    }

    private static HttpAnswer Response(Block block, string text)
    {
        (string head, string body) = Wire.Cut(text, "\n\n");
        string[] lines = head.Split('\n', StringSplitOptions.TrimEntries);
        if (StatusLine().Match(lines[0]) is not { Success: true } status
            || !lines.Skip(1).All(line => line.Contains(':')))
        {
            throw new FlowException(
                block.Line, "this must be a status such as `200 OK`, headers, an empty line and a body");
        }

        IEnumerable<(string Name, string Value)> headers = lines.Skip(1).Select(line => Wire.Cut(line, ":"));
        return new HttpAnswer
        {
            Status = int.Parse(status.Groups["code"].Value, CultureInfo.InvariantCulture),
            Reason = status.Groups["reason"].Value,
            Headers = [.. headers.Select(header => new HttpHeader(header.Name.Trim(), header.Value.Trim()))],
            Body = Wire.ToFile(body + "{end}"),
        };
    }

    private static RedisReply Reply(Block block, string text)
    {
        if (text is ['+', ..] or ['-', >= 'A', ..])
        {
            return RedisReply.Of(text[0] == '+' ? RedisType.Status : RedisType.Error, text[1..]);
        }

        try
        {
            using var document = JsonDocument.Parse(text);
            return Reply(document.RootElement);
        }
        catch (Exception error) when (error is JsonException or InvalidOperationException or FormatException)
        {
            throw new FlowException(
                block.Line, "this must be `+STATUS`, `-ERROR`, or in JSON a string, an integer, null or a list");
        }
    }

    private static RedisReply Reply(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Null => RedisReply.Nil,
        JsonValueKind.String => RedisReply.Of(RedisType.String, element.GetString()!),
        JsonValueKind.Array => new RedisReply(RedisType.Array) { Items = [.. element.EnumerateArray().Select(Reply)] },
        _ => new RedisReply(RedisType.Integer) { Number = element.GetInt64() },
    };

    private static ShellResult Result(string text)
    {
        Match exit = Exit().Match(text);
        int code = exit.Success ? int.Parse(exit.Groups["code"].Value, CultureInfo.InvariantCulture) : 0;
        return new ShellResult(code, Wire.ToFile(text[exit.Length..]));
    }

    [GeneratedRegex(@"^[ \t]*(never|after[ \t]+(?<seconds>[0-9]{1,6}(\.[0-9]+)?)s)[ \t]*(\n|\z)")]
    private static partial Regex Timing();

    [GeneratedRegex("^(?<code>[1-9][0-9][0-9])( +(?<reason>.*))?$")]
    private static partial Regex StatusLine();

    [GeneratedRegex(@"^[ \t]*exit[ \t]+(?<code>[0-9]{1,3})[ \t]*(\n|\z)")]
    private static partial Regex Exit();
}
