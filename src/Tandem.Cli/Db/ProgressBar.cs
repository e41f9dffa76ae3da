using Spectre.Console;
using Tandem.Data;

namespace Tandem.Cli.Db;

/// <summary>Shows on standard error how far some work is, if someone is watching.</summary>
internal static class ProgressBar
{
    /// <param name="work">Reports how much is done, from 0 to 1.</param>
    public static T Show<T>(Terminal terminal, string label, Func<Action<double>?, T> work)
    {
        if (!terminal.IsOfProcess || Console.IsErrorRedirected)
        {
            return work(null);
        }

        IAnsiConsole console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        Console.CancelKeyPress += (_, _) => console.Cursor.Show();
        return console.Progress()
            .Columns(
                new TaskDescriptionColumn(), new ProgressBarColumn(), new PercentageColumn(), new ElapsedTimeColumn())
            .Start(context =>
            {
                ProgressTask task = context.AddTask(Markup.Escape(Shown.Text(label)), maxValue: 1);
                return work(done => task.Value = done);
            });
    }
}
