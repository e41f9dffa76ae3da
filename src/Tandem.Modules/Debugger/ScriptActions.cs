using Tandem.Script.Diagnostics;
using Tandem.Script.Runtime;
using Tandem.Script.Syntax;

namespace Tandem.Modules.Debugger;

/// <summary>A statement or a call, with the number and the name that Kamailio's trace gives it.</summary>
internal readonly record struct ScriptAction(SourceSpan Span, int Number, string Name)
{
    public override string ToString() => $"a={Number} n={Name}";
}

/// <summary>What a program's instructions are called in the trace. The numbers are those that Kamailio 5.6 logs.</summary>
internal sealed class ScriptActions
{
    private const int FunctionWithoutArguments = 24;

    private static readonly (int Number, string Name, string Spellings)[] CoreFunctions =
    [
        (1, "forward", "forward"),
        (3, "log", "log"),
        (7, "sethost", "rewritehost sethost seth"),
        (8, "sethostport", "rewritehostport sethostport sethp"),
        (9, "setuser", "rewriteuser setuser setu"),
        (10, "setuserpass", "rewriteuserpass setuserpass setup"),
        (11, "setport", "rewriteport setport setp"),
        (12, "seturi", "rewriteuri seturi"),
        (13, "sethostporttrans", "rewritehostporttrans sethostporttrans sethpt"),
        (15, "setuserphone", "userphone"),
        (39, "setflag", "setflag"),
        (40, "resetflag", "resetflag"),
        (41, "isflagset", "isflagset"),
        (44, "prefix", "prefix"),
        (45, "strip", "strip"),
        (46, "striptail", "strip_tail"),
        (50, "reverturi", "revert_uri"),
        (55, "force_rport", "force_rport add_rport"),
        (56, "add_local_rport", "add_local_rport"),
        (57, "set_adv_addr", "set_advertised_address"),
        (58, "set_adv_port", "set_advertised_port"),
        (59, "force_tcp_alias", "force_tcp_alias add_tcp_alias"),
        (62, "force_send_socket", "force_send_socket"),
        (66, "set_fwd_no_connect", "set_forward_no_connect"),
        (67, "set_rpl_no_connect", "set_reply_no_connect"),
        (68, "set_fwd_close", "set_forward_close"),
        (69, "set_rpl_close", "set_reply_close"),
    ];

    // A place is a record, and two on one line may be equal.
    private readonly Dictionary<Place, ScriptAction[]> _actions = new(ReferenceEqualityComparer.Instance);

    public ScriptActions(IEnumerable<Instruction> code)
    {
        // An `if` is logged with the first instruction of its condition that a trace hears of.
        List<ScriptAction> waiting = [];
        foreach (Instruction instruction in code)
        {
            if (instruction.Opens is { } statement)
            {
                waiting.Add(new ScriptAction(statement.Span, statement.Subject == "if" ? 16 : 23, statement.Subject));
            }

            if (instruction.Operation is not (OpCode.Store or OpCode.Jump or OpCode.Fence or OpCode.CountLoop))
            {
                _actions[instruction.Place] = Describe(instruction) is { } own ? [.. waiting, own] : [.. waiting];
                waiting.Clear();
            }
        }
    }

    /// <summary>As <c>branch_route=[NAT]</c>: the kind of the outer route, and the name of the inner.</summary>
    public static string NameOf(RouteKind kind, Route route)
    {
        string type = kind switch
        {
            RouteKind.Failure => "failure_route",
            RouteKind.OnReply or RouteKind.CoreReply => "onreply_route",
            RouteKind.Branch => "branch_route",
            RouteKind.OnSend => "onsend_route",
            RouteKind.Local => "local_route",
            RouteKind.BranchFailure => "branch_failure_route",
            _ => "request_route",
        };
        string main = route.Kind switch
        {
            BlockKind.OnSendRoute => "DEFAULT_SEND",
            BlockKind.ReplyRoute => "DEFAULT_ONREPLY",
            _ => "DEFAULT_ROUTE",
        };
        return $"{type}=[{(route.Name == "" ? main : route.Name)}]";
    }

    /// <summary>The actions that start at an instruction, with its own last.</summary>
    public ScriptAction[] At(Place place) => _actions.GetValueOrDefault(place, []);

    private static ScriptAction? Describe(Instruction instruction)
    {
        Place place = instruction.Place;
        (int Number, string Name)? action = instruction.Operation switch
        {
            OpCode.Call => (FunctionWithoutArguments + (place.Arguments?.Count ?? 0), place.Subject),
            OpCode.CallCore => CoreFunction(place.Subject),
            OpCode.CallRoute or OpCode.CallNamedRoute => (5, "route"),
            OpCode.Assign => (63, "assign"),
            OpCode.Switch => instruction.Cases!.HasStrings ? (22, "case") : (21, "switch"),
            OpCode.Return => (2, "return"),
            OpCode.Exit => (2, "exit"),
            OpCode.Drop => (2, "drop"),
            _ => null,
        };
        return action is var (number, name) ? new ScriptAction(place.Span, number, name) : null;
    }

    private static (int Number, string Name) CoreFunction(string spelling)
    {
        (int number, string? name, _) = Array.Find(CoreFunctions, known => known.Spellings.Split(' ').Contains(spelling));
        return (number, name ?? spelling);
    }
}
