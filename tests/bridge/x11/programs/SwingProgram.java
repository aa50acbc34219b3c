import java.awt.Color;
import java.awt.event.MouseAdapter;
import java.awt.event.MouseEvent;
import javax.swing.JFrame;
import javax.swing.JMenuItem;
import javax.swing.JPopupMenu;
import javax.swing.SwingUtilities;

/** A plain red frame with a blue menu. A middle click reports its bounds. */
public class SwingProgram {
    public static void main(String[] arguments) {
        SwingUtilities.invokeLater(SwingProgram::open);
    }

    private static void open() {
        JMenuItem item = new JMenuItem("                    ");
        item.setBackground(Color.BLUE);
        JPopupMenu menu = new JPopupMenu();
        menu.add(item);
        JFrame frame = new JFrame("swing");
        frame.getContentPane().setBackground(Color.RED);
        frame.getContentPane().addMouseListener(new MouseAdapter() {
            @Override
            public void mousePressed(MouseEvent event) {
                if (event.isPopupTrigger()) {
                    menu.show(event.getComponent(), event.getX(), event.getY());
                } else if (SwingUtilities.isMiddleMouseButton(event)) {
                    System.out.println("bounds " + frame.getX() + " " + frame.getY() + " "
                        + frame.getWidth() + " " + frame.getHeight());
                }
            }
        });
        frame.setSize(300, 200);
        frame.setVisible(true);
    }
}
