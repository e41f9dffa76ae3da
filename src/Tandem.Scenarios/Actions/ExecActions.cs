using Tandem.Scenarios.Calls;
using Tandem.Scenarios.Loading;
using Tandem.Scenarios.Media;
using Tandem.Scenarios.Statistics;
using Tandem.Scenarios.Templates;
using Tandem.Scenarios.Variables;

namespace Tandem.Scenarios.Actions;

internal static class ExecActions
{
    private enum InternalCommand
    {
        StopCall,
        StopGracefully,
        StopNow,
    }

    public static ActionBody Exec(Attributes element)
    {
        if (element.Has("command"))
        {
            return Command(element.Template("command"));
        }

        if (element.Has("int_cmd"))
        {
            return Internal(element);
        }

        string? media = element.Element.Attributes
            .Select(each => each.Name.Text)
            .FirstOrDefault(MediaLibrary.IsMediaAttribute);
        return media is not null ? Play(element, media)
            : element.Has("lua") ? throw element.Wrong("lua", "is not supported: scenarios cannot call Lua")
            : throw new ScenarioException(
                "<exec> needs one of command, int_cmd, rtp_stream, play_pcap_audio and the like");
    }

    public static ActionBody RtpEcho(Attributes element)
    {
        Func<Call, double> value = NumberActions.Operand(element);
        return ScenarioAction.Plain(call => call.Run.Media.IsEchoing = value(call) != 0);
    }

    private static ActionBody Command(Template command) => ScenarioAction.Plain(call =>
    {
        if (!call.Run.Host.StartCommand(ShellCommand.From(command.Evaluate(call))))
        {
            throw new CallException("too many commands are waiting to start");
        }
    });

    private static ActionBody Internal(Attributes element) => element.Choice(
        "int_cmd",
        ("stop_call", InternalCommand.StopCall),
        ("stop_gracefully", InternalCommand.StopGracefully),
        ("stop_now", InternalCommand.StopNow)) switch
    {
        InternalCommand.StopCall => (_, _) => throw new CallException("stop_call ends it", Counter.FailedCallRejected),
        InternalCommand.StopGracefully => ScenarioAction.Plain(call => call.Run.Drain()),
        _ => StopNow,
    };

    private static bool StopNow(Call call, Messages.IndexedMessage message)
    {
        call.Run.Stop(ExitCode.Stopped);
        return false;
    }

    private static ActionBody Play(Attributes element, string attribute)
    {
        MediaLibrary library = element.Context.Media;
        element.Context.UsesMedia = true;
        Template value = element.Template(attribute);
        MediaAction? constant = value.Constant is { } text ? library.Get(attribute, $"{text}") : null;
        return ScenarioAction.Plain(call => call.Media!.Run(constant ?? Find(value.Evaluate(call))));

        MediaAction Find(TextValue chosen)
        {
            try
            {
                return library.Get(attribute, chosen.ToFileName());
            }
            catch (ScenarioException error) when (chosen.HasOutsideText)
            {
                throw new CallException(error.Message);
            }
        }
    }
}
