using Tandem.Script.Binding;

namespace Tandem.Modules.Dialogs;

[Module("dialog")]
internal sealed class KemiCallback(Scope scope)
{
    /// <summary>A KEMI function. There is none to call, and as in Kamailio the event routes do not run either.</summary>
    [Parameter("event_callback")]
    public void Set(string function) => scope.Routes.Supersede("dialog:", "event_callback", function);
}
