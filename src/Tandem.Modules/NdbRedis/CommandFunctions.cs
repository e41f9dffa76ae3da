using Tandem.Data.Redis;
using Tandem.Data.Services;
using Tandem.Script.Variables;

namespace Tandem.Modules.NdbRedis;

[Module(RedisModule.Name)]
internal sealed class CommandFunctions(RedisModule module)
{
    public const int MaxRedirects = 5;

    private const string NoPipes = "a cluster takes no pipelines";

    /// <summary>Empties a reply. False if this worker has never had one of that name.</summary>
    [Function("redis_free")]
    public static bool Free(Run run, ReplyName reply)
    {
        bool wasUsed = reply.WasUsed(run);
        if (wasUsed)
        {
            reply.Write(run, null);
        }

        return wasUsed;
    }

    /// <summary>Sends a command, and keeps its reply for <c>$redis</c>. False if none came, or it is an error.</summary>
    [Function("redis_cmd")]
    public ValueTask<bool> SendAsync(Run run, string server, Format command, ReplyName reply) =>
        SendAsync(run, server, Make(run, command), reply);

    /// <summary>The same, with an argument for the command's <c>%s</c>.</summary>
    [Function("redis_cmd")]
    public ValueTask<bool> SendAsync(Run run, string server, Format command, Text first, ReplyName reply) =>
        SendAsync(run, server, Make(run, command, first), reply);

    /// <summary>The same with two.</summary>
    [Function("redis_cmd")]
    public ValueTask<bool> SendAsync(Run run, string server, Format command, Text first, Text second, ReplyName reply) =>
        SendAsync(run, server, Make(run, command, first, second), reply);

    /// <summary>The same with three.</summary>
    [Function("redis_cmd")]
    public ValueTask<bool> SendAsync(
        Run run, string server, Format command, Text first, Text second, Text third, ReplyName reply) =>
        SendAsync(run, server, Make(run, command, first, second, third), reply);

    /// <summary>Puts a command aside for <c>redis_execute</c>.</summary>
    [Function("redis_pipe_cmd")]
    public int Pipe(Run run, string server, Format command, ReplyName reply) =>
        Pipe(run, server, Make(run, command), reply);

    /// <summary>The same, with an argument for the command's <c>%s</c>.</summary>
    [Function("redis_pipe_cmd")]
    public int Pipe(Run run, string server, Format command, Text first, ReplyName reply) =>
        Pipe(run, server, Make(run, command, first), reply);

    /// <summary>The same with two.</summary>
    [Function("redis_pipe_cmd")]
    public int Pipe(Run run, string server, Format command, Text first, Text second, ReplyName reply) =>
        Pipe(run, server, Make(run, command, first, second), reply);

    /// <summary>The same with three.</summary>
    [Function("redis_pipe_cmd")]
    public int Pipe(Run run, string server, Format command, Text first, Text second, Text third, ReplyName reply) =>
        Pipe(run, server, Make(run, command, first, second, third), reply);

    /// <summary>Sends the piped commands together. True if the replies came, even if some are errors.</summary>
    [Function("redis_execute")]
    public async ValueTask<int> ExecuteAsync(Run run, string server)
    {
        if (Find(run, server) is not { } conversation)
        {
            return -1;
        }

        if (conversation.Piped is [])
        {
            return run.Fail(module.IsCluster ? NoPipes : $"no command is piped for server {server}");
        }

        return await FlushAsync(run, conversation) ? 1 : -1;
    }

    private static RedisCommand? Make(Run run, Format format, params ReadOnlySpan<Text> arguments)
    {
        List<Text> pieces = TextPieces.Of(format, run);
        if (!RedisCommand.FromScript(pieces, arguments).TryGet(out RedisCommand? command, out Refusal? refusal))
        {
            run.Error(refusal.Message);
        }

        return command;
    }

    /// <summary>Tells the trace, less what follows a word such as <c>password</c>.</summary>
    private static void Note(Run run, RedisCommand command, RedisReply reply)
    {
        bool isSecret = command.Name is "AUTH" or "HELLO" or "MIGRATE";
        foreach (Text word in command.Words.Skip(1).Select(word => new Text(word)))
        {
            bool namesSecret = SecretNames.Covers($"{word}");
            run.Conceal(isSecret ? word : Text.Empty);
            isSecret |= namesSecret;
        }

        // In a hash's listing, a field's name comes before its value.
        RedisReply[] values = [reply, .. reply.Items];
        foreach ((int index, RedisReply value) in values.Index().Where(each => each.Item.Type == RedisType.String))
        {
            bool isOfSecretField = index > 1 && SecretNames.Covers($"{values[index - 1].Text}");
            run.Conceal(isSecret || isOfSecretField ? value.Text : Text.Empty);
        }

        run.Note($"{command} gave {reply}");
    }

    private Conversation? Find(Run run, string name)
    {
        if (module.Find(name) is { } server)
        {
            return run.State<RunConversations>().With(server, run.Worker);
        }

        run.Error($"there is no Redis server `{name}`");
        return null;
    }

    private int Pipe(Run run, string server, RedisCommand? command, ReplyName reply)
    {
        if (command is null || Find(run, server) is not { } conversation)
        {
            return -1;
        }

        if (module.IsCluster)
        {
            return run.Fail(NoPipes);
        }

        if (conversation.Piped.Count == Conversation.MaxPiped
            || conversation.PipedBytes + command.Size > RespReader.MaxBytes)
        {
            return run.Fail(
                $"a pipeline holds at most {Conversation.MaxPiped} commands and {RespReader.MaxBytes} bytes");
        }

        conversation.Piped.Add((command, reply));
        conversation.PipedBytes += command.Size;
        return 1;
    }

    private async ValueTask<bool> FlushAsync(Run run, Conversation conversation)
    {
        (RedisCommand Command, ReplyName Reply)[] piped = [.. conversation.Piped];
        conversation.Piped.Clear();
        conversation.PipedBytes = 0;
        RedisReply[]? replies = await ExchangeAsync(run, conversation, [.. piped.Select(each => each.Command)]);
        for (int index = 0; index < piped.Length; index++)
        {
            piped[index].Reply.Write(run, replies?[index]);
        }

        return replies is not null;
    }

    private async ValueTask<bool> SendAsync(Run run, string server, RedisCommand? command, ReplyName name)
    {
        if (Find(run, server) is not { } conversation)
        {
            return false;
        }

        if (conversation.Piped.Count > 0)
        {
            await FlushAsync(run, conversation);
        }

        RedisReply? reply = command is null ? null : await FollowAsync(run, conversation, command);
        name.Write(run, reply);
        if (reply is { IsError: true })
        {
            // After its first words, an error may quote the command's arguments.
            run.Error($"Redis server {server} says {$"{reply}".Split(", with args")[0]}");
        }

        return reply is { IsError: false };
    }

    private async ValueTask<RedisReply?> FollowAsync(Run run, Conversation conversation, RedisCommand command)
    {
        RedisCommand[] commands = [command];
        for (int redirects = 0; ; redirects++)
        {
            RedisReply? reply = (await ExchangeAsync(run, conversation, commands))?[^1];
            if (!module.IsCluster || reply is not { IsError: true } || redirects == MaxRedirects
                || conversation.Session.InTransaction
                || $"{reply}".Split(' ') is not [("MOVED" or "ASK") and var kind, _, var name]
                || module.FindNode(name, conversation.Server) is not { } node)
            {
                return reply;
            }

            conversation = run.State<RunConversations>().With(node, run.Worker);
            commands = kind == "ASK" ? [new("ASKING"), command] : [command];
        }
    }

    /// <summary>Null, with the reason logged, if the replies did not come.</summary>
    private async ValueTask<RedisReply[]?> ExchangeAsync(Run run, Conversation conversation, RedisCommand[] commands)
    {
        RedisServer server = conversation.Server;
        if (server.IsDisabled(run.Server))
        {
            conversation.Session.Skip(commands);
            run.Note($"Redis server {server.Name} is disabled");
            return null;
        }

        if (run.Logs((LogLevel)module.Level, RedisModule.Name))
        {
            string names = string.Join(", ", commands.Select(command => command.Name));
            run.Log((LogLevel)module.Level, RedisModule.Name, $"sending {names} to server {server.Name}");
        }

        try
        {
            RedisReply[] replies = await conversation.Session.SendAsync(commands);
            server.NoteSuccess();
            for (int index = 0; run.Trace is not null && index < replies.Length; index++)
            {
                Note(run, commands[index], replies[index]);
            }

            return replies;
        }
        catch (RedisException error)
        {
            bool isDisabled = server.NoteFailure(run.Server, module.AllowedFailures, module.DisabledSeconds);
            string more = isDisabled ? $"; it is disabled for {module.DisabledSeconds} s" : "";
            run.Error($"Redis server {server.Name}: {error.Message}{more}");
            return null;
        }
    }
}
